process TOMZTAB_CONVERT {
    tag "$meta.id"
    label 'process_low'

    conda "${moduleDir}/environment.yml"
    container 'tomztab:0.1.0'

    // Each input has a folder of its own, so bash finds the files and no name is pasted into the script.
    input:
    tuple val(meta), path(features, stageAs: 'features/*'), path(mgf, stageAs: 'mgf/*'), path(companions, stageAs: 'companions/*'), path(annotations, stageAs: 'annotations/*')
    tuple val(meta2), path(spectra, stageAs: 'spectra/*')
    tuple val(meta3), path(samples, stageAs: 'samples/*'), path(metadata, stageAs: 'metadata/*')

    output:
    tuple val(meta), path("*.mztab"), emit: mztab
    tuple val(meta), path("*.summary.json"), emit: summary
    tuple val(meta), path("*_mqc.json"), emit: multiqc
    tuple val(meta), path("*.mzQC"), emit: mzqc
    tuple val(meta), path("*.html"), emit: report
    tuple val("${task.process}"), val('tomztab'), eval('tomztab --version'), topic: versions, emit: versions_tomztab

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    def prefix = task.ext.prefix ?: "${meta.id}"
    """
    shopt -s nullglob
    inputs=(features/*)
    for kind in mgf annotations spectra samples metadata; do
        for file in "\$kind"/*; do inputs+=("--\$kind" "\$file"); done
    done

    tomztab convert "\${inputs[@]}" \\
        --output "${prefix}.mztab" \\
        --summary "${prefix}.summary.json" \\
        --multiqc "${prefix}_mqc.json" \\
        --qc "${prefix}.mzQC" \\
        --report "${prefix}.html" \\
        --jobs ${task.cpus} \\
        ${args}
    """

    stub:
    def prefix = task.ext.prefix ?: "${meta.id}"
    """
    touch "${prefix}.mztab" "${prefix}.summary.json" "${prefix}_mqc.json" "${prefix}.mzQC" "${prefix}.html"
    """
}
