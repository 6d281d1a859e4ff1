<tool id="tomztab_validate" name="tomztab validate" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <description>an mzTab-M file and its spectrum links</description>
    <macros>
        <import>macros.xml</import>
    </macros>
    <expand macro="edam"/>
    <expand macro="requirements"/>
    <command detect_errors="exit_code"><![CDATA[
#set $files = [('', [$mztab]), ('--spectra', $spectra)]
@LINK_FILES@

tomztab validate ${' '.join($words)}
    --jobs "\${GALAXY_SLOTS:-1}"
    #if $readers
        #for $reader in str($readers).split(',')
            --for '$reader'
        #end for
    #end if
    --mz-tolerance $links.mz_tolerance
    --rt-window $links.rt_window
    $strict
    $as_json
    > '$findings'
    ]]></command>
    <inputs>
        <param name="mztab" type="data" format="mztab2,txt" label="mzTab-M file"/>
        <expand macro="spectra"/>
        <param name="readers" argument="--for" type="select" multiple="true" optional="true" display="checkboxes"
               label="Also check that these programs will load the file">
            <expand macro="readers"/>
        </param>
        <expand macro="strict"/>
        <param name="as_json" argument="--json" type="boolean" truevalue="--json" falsevalue="" label="Write the findings as JSON"/>
        <section name="links" title="Links to spectra">
            <expand macro="tolerances"/>
        </section>
    </inputs>
    <outputs>
        <data name="findings" format="txt" label="${tool.name} on ${on_string}: findings">
            <change_format>
                <when input="as_json" value="--json" format="json"/>
            </change_format>
        </data>
    </outputs>
    <tests>
        <test expect_num_outputs="1">
            <param name="mztab" value="study.mztab" ftype="mztab2"/>
            <expand macro="test_runs"/>
            <param name="readers" value="jmztab"/>
            <param name="as_json" value="true"/>
            <output name="findings" ftype="json">
                <assert_contents>
                    <has_text text="&quot;valid&quot;: true"/>
                    <not_has_text text="dataset_"/>
                </assert_contents>
            </output>
        </test>
        <!-- Galaxy escapes the name of a single dataset, unlike that of an element of a collection. -->
        <test expect_num_outputs="1">
            <param name="mztab" value="Ann's $(study).mztab" ftype="mztab2"/>
            <output name="findings" ftype="txt">
                <assert_contents>
                    <has_text text="Ann's $(study).mztab"/>
                </assert_contents>
            </output>
        </test>
        <test expect_failure="true" expect_exit_code="1">
            <param name="mztab" value="invalid.mztab" ftype="mztab2"/>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Checks an mzTab-M file against the specification. With the runs, it also checks that each linked spectrum exists and fits
its feature.

The job fails if the file is invalid, which stops a workflow. The output then still holds the findings: open it with the eye
icon.
    ]]></help>
    <expand macro="citations"/>
</tool>
