// Index each run, convert, validate: all that a pipeline needs to include.

include { TOMZTAB_INDEX } from '../../../modules/local/tomztab/index/main'
include { TOMZTAB_CONVERT } from '../../../modules/local/tomztab/convert/main'
include { TOMZTAB_VALIDATE } from '../../../modules/local/tomztab/validate/main'

workflow TOMZTAB {
    take:
    ch_features // [meta, features, mgf or [], companions or [], annotation files or []]; the last may be left out
    ch_runs // [meta, run] for each run, each with its own meta.id; may be empty
    design // [meta, sample sheets or [], metadata or []]

    main:
    TOMZTAB_INDEX(ch_runs)

    // One list, which is empty if there are no runs.
    ch_indexes = TOMZTAB_INDEX.out.index
        .map { _meta, index -> index }
        .toSortedList { a, b -> a.name <=> b.name }
        .map { indexes -> [[id: 'indexes'], indexes] }

    ch_studies = ch_features.map { study -> study.size() == 4 ? study + [[]] : study }

    TOMZTAB_CONVERT(ch_studies, ch_indexes, design)
    TOMZTAB_VALIDATE(TOMZTAB_CONVERT.out.mztab, ch_indexes)

    emit:
    mztab = TOMZTAB_CONVERT.out.mztab
    multiqc = TOMZTAB_CONVERT.out.multiqc
    report = TOMZTAB_CONVERT.out.report
    findings = TOMZTAB_VALIDATE.out.findings
}
