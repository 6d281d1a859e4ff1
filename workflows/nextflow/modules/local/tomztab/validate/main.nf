process TOMZTAB_VALIDATE {
    tag "$meta.id"
    label 'process_single'

    conda "${moduleDir}/environment.yml"
    container 'tomztab:0.1.0'

    // Each input has a folder of its own, so bash finds the files and no name is pasted into the script.
    input:
    tuple val(meta), path(mztab, stageAs: 'mztab/*')
    tuple val(meta2), path(spectra, stageAs: 'spectra/*')

    output:
    tuple val(meta), path("*.validation.json"), emit: findings
    tuple val("${task.process}"), val('tomztab'), eval('tomztab --version'), topic: versions, emit: versions_tomztab

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    def prefix = task.ext.prefix ?: "${meta.id}"
    """
    shopt -s nullglob
    inputs=(mztab/*)
    for file in spectra/*; do inputs+=(--spectra "\$file"); done

    tomztab validate "\${inputs[@]}" --json ${args} | tee "${prefix}.validation.json"
    """

    stub:
    def prefix = task.ext.prefix ?: "${meta.id}"
    """
    touch "${prefix}.validation.json"
    """
}
