<tool id="tomztab_convert" name="tomztab convert" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <description>metabolomics results to mzTab-M</description>
    <macros>
        <import>macros.xml</import>
    </macros>
    <expand macro="edam"/>
    <expand macro="requirements"/>
    <command detect_errors="exit_code"><![CDATA[
#set $files = [('', [$features]), ('--spectra', $spectra), ('--mgf', [$mgf]), ('--annotations', $annotations)]
#set $files += [('--samples', $samples), ('--metadata', [$metadata])]
@LINK_FILES@

tomztab convert ${' '.join($words)}
    --output study.mztab
    --jobs "\${GALAXY_SLOTS:-1}"
    #if $polarity
        --polarity '$polarity'
    #end if

    #if $layout.kind == 'table'
        --from table
        #for $role in ('mz', 'samples', 'rt', 'id', 'name', 'formula', 'adduct', 'charge')
            #set $column = $layout[$role + '_column']
            #if $column
                --source-option ${shlex.quote($role + '=' + str($column))}
            #end if
        #end for
    #end if
    #if $reading.quantity
        --quantity '$reading.quantity'
    #end if
    #if $reading.rt_unit
        --rt-unit '$reading.rt_unit'
    #end if
    #if $reading.decimal
        --decimal '$reading.decimal'
    #end if
    #if $reading.worksheet
        --worksheet=${shlex.quote(str($reading.worksheet))}
    #end if

    --broken-links '$links.broken_links'
    $links.infer_links
    --mz-tolerance $links.mz_tolerance
    --rt-window $links.rt_window

    #for $factor in $design.factors
        --group=${shlex.quote(str($factor.group))}
    #end for
    #for $exclusion in $design.exclusions
        --exclude-samples=${shlex.quote(str($exclusion.exclude_samples))}
    #end for
    #if $design.average
        --average '$design.average'
    #end if

    #if $writing.base_uri
        --base-uri=${shlex.quote(str($writing.base_uri))}
    #end if
    #if $writing.reader
        --for '$writing.reader'
    #end if
    $writing.only_with_evidence
    $writing.strict
    #set $wanted = str($further_outputs).split(',')
    #if 'report' in $wanted
        --report report.html
    #end if
    #if 'qc' in $wanted
        --qc study.mzQC
    #end if
    #if 'summary' in $wanted
        --summary summary.json
    #end if
    ]]></command>
    <inputs>
        <param name="features" type="data" format="csv,tsv,tabular,txt,xlsx,featurexml,consensusxml,mztab,mztab2"
               label="Result" help="A feature table, featureXML, consensusXML or mzTab file."/>
        <conditional name="layout">
            <param name="kind" type="select" label="Layout of the result">
                <option value="detect" selected="true">Detect the program that wrote it</option>
                <option value="table">Any other table: name its columns</option>
            </param>
            <when value="detect"/>
            <when value="table">
                <param name="mz_column" type="text" optional="false" label="m/z column" help="Its name, or #N for the Nth column.">
                    <expand macro="any_text"/>
                    <validator type="empty_field"/>
                </param>
                <param name="samples_column" type="text" optional="false" label="Sample columns"
                       help="A regular expression for the whole name of each, such as .*\.mzML">
                    <expand macro="any_text"/>
                    <validator type="empty_field"/>
                </param>
                <param name="rt_column" type="text" optional="true" label="Retention time column"><expand macro="any_text"/></param>
                <param name="id_column" type="text" optional="true" label="Feature id column"><expand macro="any_text"/></param>
                <param name="name_column" type="text" optional="true" label="Compound name column"><expand macro="any_text"/></param>
                <param name="formula_column" type="text" optional="true" label="Formula column"><expand macro="any_text"/></param>
                <param name="adduct_column" type="text" optional="true" label="Adduct column"><expand macro="any_text"/></param>
                <param name="charge_column" type="text" optional="true" label="Charge column"><expand macro="any_text"/></param>
            </when>
        </conditional>
        <param argument="--polarity" type="select" optional="true" label="Ion mode"
               help="Needed if neither the result nor the runs state it. It overrides what they state.">
            <option value="positive">positive</option>
            <option value="negative">negative</option>
        </param>
        <expand macro="spectra"/>
        <param argument="--mgf" type="data" format="mgf" optional="true" label="MGF that was exported with the table"/>
        <param argument="--annotations" type="data" format="csv,tsv,tabular,txt,xlsx" multiple="true" optional="true"
               label="Identifications" help="From GNPS, SIRIUS, MS2Query or MZmine, or your own sheet."/>
        <param argument="--samples" type="data" format="csv,tsv,tabular,txt,xlsx" multiple="true" optional="true"
               label="Sample sheet" help="One sheet, or ISA-Tab's study and assay file."/>
        <param argument="--metadata" type="data" format="yaml,txt" optional="true" label="Study metadata"
               help="YAML with the title, contacts, protocols and more."/>
        <section name="reading" title="Reading the result">
            <param argument="--quantity" type="select" optional="true" label="What the abundances are"
                   help="Or which to use, if the table has both.">
                <option value="area">areas</option>
                <option value="height">heights</option>
            </param>
            <param argument="--rt-unit" type="select" optional="true" label="Unit of the retention times"
                   help="Only if it is not the format's own.">
                <option value="seconds">seconds</option>
                <option value="minutes">minutes</option>
            </param>
            <param argument="--decimal" type="select" optional="true" label="Decimal mark" help="Only if the table leaves it open.">
                <option value=".">point</option>
                <option value=",">comma</option>
            </param>
            <param argument="--worksheet" type="text" optional="true" label="Sheet of a workbook"><expand macro="any_text"/></param>
        </section>
        <section name="links" title="Links to spectra">
            <param argument="--broken-links" type="select" label="If a link does not fit the runs">
                <option value="fail" selected="true">fail</option>
                <option value="drop">drop the link</option>
            </param>
            <param argument="--infer-links" type="boolean" truevalue="--infer-links" falsevalue="--no-infer-links" checked="true"
                   label="Find MS2 spectra if the result names none"/>
            <expand macro="tolerances"/>
        </section>
        <section name="design" title="Study design">
            <repeat name="factors" title="Factor that forms the groups">
                <param argument="--group" type="text" optional="false" label="Column of the sample sheet">
                    <expand macro="any_text"/>
                    <validator type="empty_field"/>
                </param>
            </repeat>
            <repeat name="exclusions" title="Samples to leave out">
                <param argument="--exclude-samples" type="text" optional="false" label="A name, a pattern such as blank*, or COLUMN=VALUE">
                    <expand macro="any_text"/>
                    <validator type="empty_field"/>
                </param>
            </repeat>
            <param argument="--average" type="select" optional="true" label="Average of a group" help="By default the mean.">
                <option value="mean">mean</option>
                <option value="median">median</option>
            </param>
        </section>
        <section name="writing" title="Writing mzTab-M">
            <param argument="--base-uri" type="text" optional="true" label="Where the raw files will be published"
                   help="An absolute URI. Each run's name is added to it."><expand macro="any_text"/></param>
            <param name="reader" argument="--for" type="select" optional="true" label="Write the file so that this program loads it">
                <expand macro="readers"/>
            </param>
            <param argument="--only-with-evidence" type="boolean" truevalue="--only-with-evidence" falsevalue=""
                   label="Keep only annotated features"/>
            <expand macro="strict"/>
        </section>
        <param name="further_outputs" type="select" multiple="true" optional="true" display="checkboxes" label="Further outputs">
            <option value="report" selected="true">Quality report</option>
            <option value="qc">Quality metrics (mzQC)</option>
            <option value="summary">Summary of the conversion (JSON)</option>
        </param>
    </inputs>
    <outputs>
        <data name="mztab" format="mztab2" from_work_dir="study.mztab" label="${tool.name} on ${on_string}: mzTab-M"/>
        <data name="report" format="html" from_work_dir="report.html" label="${tool.name} on ${on_string}: report">
            <filter>further_outputs and 'report' in further_outputs</filter>
        </data>
        <data name="qc" format="mzqc" from_work_dir="study.mzQC" label="${tool.name} on ${on_string}: mzQC">
            <filter>further_outputs and 'qc' in further_outputs</filter>
        </data>
        <data name="summary" format="json" from_work_dir="summary.json" label="${tool.name} on ${on_string}: summary">
            <filter>further_outputs and 'summary' in further_outputs</filter>
        </data>
    </outputs>
    <tests>
        <!-- A whole study. One run's name holds a quote, blanks and $(...), and has no extension. -->
        <test expect_num_outputs="4">
            <param name="features" value="features.csv" ftype="csv"/>
            <expand macro="test_runs"/>
            <param name="annotations" value="identifications.csv" ftype="csv"/>
            <param name="samples" value="samples.tsv" ftype="tabular"/>
            <param name="metadata" value="study.yaml" ftype="yaml"/>
            <section name="design">
                <repeat name="factors">
                    <param name="group" value="Ann's $(group)"/>
                </repeat>
            </section>
            <param name="further_outputs" value="report,qc,summary"/>
            <output name="mztab" ftype="mztab2">
                <assert_contents>
                    <has_line line="MTD&#9;title&#9;Two runs"/>
                    <has_line line="MTD&#9;ms_run[1]-location&#9;file:///Ann%27s%20run%20%24%281%29.mzML"/>
                    <has_line line="MTD&#9;study_variable[1]&#9;treated"/>
                    <has_text_matching expression="SMF\t2\t1\t.*ms_run\[1\]:controllerType=0 controllerNumber=1 scan=4"/>
                    <has_text_matching expression="SME\t1\t.*\tCaffeine\t"/>
                    <not_has_text text="dataset_"/>
                </assert_contents>
            </output>
            <output name="report" ftype="html">
                <assert_contents>
                    <has_text text="Two runs"/>
                </assert_contents>
            </output>
            <output name="qc" ftype="mzqc">
                <assert_contents>
                    <has_text text="runQualities"/>
                </assert_contents>
            </output>
            <output name="summary" ftype="json">
                <assert_contents>
                    <has_text text="identifications.csv"/>
                </assert_contents>
            </output>
        </test>
        <!-- No runs, and the default outputs. -->
        <test expect_num_outputs="2">
            <param name="features" value="features.csv" ftype="csv"/>
            <param name="mgf" value="features.mgf" ftype="mgf"/>
            <output name="mztab" ftype="mztab2">
                <assert_contents>
                    <has_line line="MTD&#9;mzTab-ID&#9;features"/>
                    <has_line line="MTD&#9;ms_run[3]-location&#9;file:///features.mgf"/>
                </assert_contents>
            </output>
        </test>
        <!-- A table whose columns are named. -->
        <test expect_num_outputs="2">
            <param name="features" value="other.tsv" ftype="tabular"/>
            <conditional name="layout">
                <param name="kind" value="table"/>
                <param name="mz_column" value="#1"/>
                <param name="samples_column" value="(?P&lt;name&gt;.+)'s area"/>
                <param name="rt_column" value="time"/>
            </conditional>
            <param name="polarity" value="negative"/>
            <section name="reading">
                <param name="rt_unit" value="minutes"/>
            </section>
            <section name="design">
                <repeat name="exclusions">
                    <param name="exclude_samples" value="A*"/>
                </repeat>
            </section>
            <section name="writing">
                <param name="reader" value="jmztab"/>
                <param name="base_uri" value="https://example.org/raw/"/>
            </section>
            <param name="further_outputs" value="summary"/>
            <output name="mztab" ftype="mztab2">
                <assert_contents>
                    <has_line line="MTD&#9;assay[1]&#9;B"/>
                    <has_text text="https://example.org/raw/B"/>
                    <has_text text="negative scan"/>
                    <has_text text="&#9;179.0561&#9;1&#9;90&#9;"/>
                </assert_contents>
            </output>
        </test>
        <!-- Nothing states the polarity. -->
        <test expect_failure="true" expect_exit_code="1">
            <param name="features" value="features.csv" ftype="csv"/>
            <assert_stderr>
                <has_text text="--polarity"/>
            </assert_stderr>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Converts the result of a metabolomics program, such as MZmine, MS-DIAL or OpenMS, to mzTab-M. The program is detected from
the content. The job's standard error lists what was assumed, and the warnings.

**Inputs**

Only the result is required.

- **Runs** link each feature to its MS2 spectra, and check the links that the result already has. A run's name in the
  history or collection must be the name that the result uses, apart from the extension.
- **Identifications** are joined to the features by their ids.
- A **sample sheet** has a row for each run, and gives the groups and the samples' properties.

**Outputs**

The mzTab-M file, and on request a quality report, quality metrics and a summary. Galaxy shows the report with its charts
only if an administrator has allowed this tool's HTML; otherwise download it.

*tomztab export* turns the mzTab-M file into the three tables of Workflow4Metabolomics.
    ]]></help>
    <expand macro="citations"/>
</tool>
