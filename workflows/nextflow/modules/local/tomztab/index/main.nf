process TOMZTAB_INDEX {
    tag "$meta.id"
    label 'process_single'

    conda "${moduleDir}/environment.yml"
    container 'tomztab:0.1.0'

    // Each input has a folder of its own, so bash finds the files and no name is pasted into the script.
    input:
    tuple val(meta), path(run, stageAs: 'run/*')

    output:
    tuple val(meta), path("*.parquet"), emit: index
    tuple val("${task.process}"), val('tomztab'), eval('tomztab --version'), topic: versions, emit: versions_tomztab

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    def prefix = task.ext.prefix ?: "${meta.id}"
    """
    tomztab index run/* --output "${prefix}.parquet" ${args}
    """

    stub:
    def prefix = task.ext.prefix ?: "${meta.id}"
    """
    touch "${prefix}.parquet"
    """
}
