#!/usr/bin/env nextflow
// One study to mzTab-M. docs/pipelines.md describes the parameters, and how far this was tested.

include { TOMZTAB } from './subworkflows/local/tomztab/main'

def optionalFile(path) {
    return path ? file(path, checkIfExists: true) : []
}

workflow {
    if (!params.features) {
        error('Name a result with --features, or try the example with -profile test.')
    }
    def study = [id: 'study']

    // The id only names the index file, which keeps the run's real name inside.
    def found = params.spectra ? files(params.spectra, checkIfExists: true).sort() : []
    def runs = found.withIndex().collect { run, number -> [[id: 'run_' + (number + 1)], run] }

    // One path or pattern, or several separated by commas.
    def annotations = (params.annotations ?: '').tokenize(',').collectMany { pattern -> files(pattern, checkIfExists: true).sort() }

    TOMZTAB(
        channel.value([study, optionalFile(params.features), optionalFile(params.mgf), [], annotations]),
        channel.fromList(runs),
        [study, optionalFile(params.samples), optionalFile(params.metadata)]
    )
}
