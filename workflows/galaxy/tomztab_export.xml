<tool id="tomztab_export" name="tomztab export" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <description>mzTab-M as Workflow4Metabolomics tables or a spreadsheet</description>
    <macros>
        <import>macros.xml</import>
        <xml name="table">
            <param argument="--table" type="select" label="Table">
                <option value="molecules" selected="true">molecules</option>
                <option value="features">features</option>
                <option value="evidence">evidence</option>
                <option value="samples">samples</option>
                <option value="metadata">metadata</option>
            </param>
        </xml>
    </macros>
    <expand macro="edam"/>
    <expand macro="requirements"/>
    <command detect_errors="exit_code"><![CDATA[
#set $files = [('', [$mztab])]
@LINK_FILES@

tomztab export ${' '.join($words)}
    --format '$target.format'
    #if $target.format == 'w4m'
        --out-dir tables
        #if $target.table
            --table '$target.table'
        #end if
    #elif $target.format == 'xlsx'
        --output study.xlsx
    #else
        --table '$target.table'
        --output 'table.$target.format'
    #end if
    ]]></command>
    <inputs>
        <param name="mztab" type="data" format="mztab2" label="mzTab-M file"/>
        <conditional name="target">
            <param argument="--format" type="select" label="Export as">
                <option value="w4m" selected="true">The three tables of Workflow4Metabolomics</option>
                <option value="xlsx">A workbook with all tables</option>
                <option value="tsv">One table, tab-separated</option>
                <option value="csv">One table, comma-separated</option>
            </param>
            <when value="w4m">
                <param argument="--table" type="select" optional="true" label="A variable is"
                       help="By default a feature, if the file has features.">
                    <option value="features">a feature</option>
                    <option value="molecules">a molecule</option>
                </param>
            </when>
            <when value="xlsx"/>
            <when value="tsv">
                <expand macro="table"/>
            </when>
            <when value="csv">
                <expand macro="table"/>
            </when>
        </conditional>
    </inputs>
    <outputs>
        <data name="data_matrix" format="tabular" from_work_dir="tables/dataMatrix.tsv" label="${tool.name} on ${on_string}: dataMatrix">
            <filter>target['format'] == 'w4m'</filter>
        </data>
        <data name="sample_metadata" format="tabular" from_work_dir="tables/sampleMetadata.tsv" label="${tool.name} on ${on_string}: sampleMetadata">
            <filter>target['format'] == 'w4m'</filter>
        </data>
        <data name="variable_metadata" format="tabular" from_work_dir="tables/variableMetadata.tsv" label="${tool.name} on ${on_string}: variableMetadata">
            <filter>target['format'] == 'w4m'</filter>
        </data>
        <data name="workbook" format="xlsx" from_work_dir="study.xlsx" label="${tool.name} on ${on_string}: workbook">
            <filter>target['format'] == 'xlsx'</filter>
        </data>
        <data name="tsv" format="tsv" from_work_dir="table.tsv" label="${tool.name} on ${on_string}: TSV">
            <filter>target['format'] == 'tsv'</filter>
        </data>
        <data name="csv" format="csv" from_work_dir="table.csv" label="${tool.name} on ${on_string}: CSV">
            <filter>target['format'] == 'csv'</filter>
        </data>
    </outputs>
    <tests>
        <test expect_num_outputs="3">
            <param name="mztab" value="study.mztab" ftype="mztab2"/>
            <output name="data_matrix" ftype="tabular">
                <assert_contents>
                    <has_n_lines n="4"/>
                    <has_text text="&#9;52000&#9;48000"/>
                    <has_text text="&#9;900&#9;NA"/>
                </assert_contents>
            </output>
            <output name="sample_metadata" ftype="tabular">
                <assert_contents>
                    <has_n_lines n="3"/>
                    <has_text text="treated"/>
                </assert_contents>
            </output>
            <output name="variable_metadata" ftype="tabular">
                <assert_contents>
                    <has_n_lines n="4"/>
                    <has_text text="Caffeine"/>
                </assert_contents>
            </output>
        </test>
        <test expect_num_outputs="1">
            <param name="mztab" value="study.mztab" ftype="mztab2"/>
            <conditional name="target">
                <param name="format" value="xlsx"/>
            </conditional>
            <output name="workbook" ftype="xlsx">
                <assert_contents>
                    <has_archive_member path="xl/workbook.xml"/>
                </assert_contents>
            </output>
        </test>
        <test expect_num_outputs="1">
            <param name="mztab" value="study.mztab" ftype="mztab2"/>
            <conditional name="target">
                <param name="format" value="tsv"/>
                <param name="table" value="evidence"/>
            </conditional>
            <output name="tsv" ftype="tsv">
                <assert_contents>
                    <has_n_lines n="2"/>
                    <has_text text="&#9;Caffeine&#9;"/>
                </assert_contents>
            </output>
        </test>
        <test expect_num_outputs="1">
            <param name="mztab" value="study.mztab" ftype="mztab2"/>
            <conditional name="target">
                <param name="format" value="csv"/>
            </conditional>
            <output name="csv" ftype="csv">
                <assert_contents>
                    <has_n_lines n="4"/>
                    <has_text text=",Caffeine,"/>
                </assert_contents>
            </output>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Writes the tables of an mzTab-M file in forms that other tools read.

- **Workflow4Metabolomics**: dataMatrix, sampleMetadata and variableMetadata, which its normalisation and statistics tools
  take. With *tomztab convert*, those tools can follow any program that tomztab reads.
- **Workbook**: a sheet each for molecules, features, evidence, samples and metadata.
- **One table** of those, as text.
    ]]></help>
    <expand macro="citations"/>
</tool>
