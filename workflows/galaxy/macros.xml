<macros>
    <token name="@TOOL_VERSION@">0.1.0</token>
    <token name="@VERSION_SUFFIX@">0</token>
    <token name="@PROFILE@">26.0</token>

    <!-- Galaxy stores every dataset as dataset_N.dat, but runs are paired by name, and names are written into the
         output. So each input is linked under its own name, in a folder of its own since names may repeat. The name is
         quoted and not cleaned: a cleaned name would no longer match the table.
         Takes $files, a list of (flag, datasets). Sets $words, the arguments that name the links. -->
    <token name="@LINK_FILES@"><![CDATA[
#import re
#import shlex
#set $words = []
#for $flag, $datasets in $files
    #for $dataset in filter(None, $datasets or [])
        #set $name = str($dataset.element_identifier)
        ## Galaxy escapes the name of a dataset that is not in a collection, such as ' to __sq__.
        #if hasattr($dataset, 'unsanitized') and $name == str($dataset.name)
            #set $name = $dataset.unsanitized.name
        #end if
        #set $name = re.sub(r'[/\\\x00-\x1f]', '_', $name).lstrip('.').encode()[:240].decode(errors='ignore') or 'input'
        #set $extension = {'mzml': '.mzML', 'mzxml': '.mzXML', 'mgf': '.mgf'}.get(str($dataset.ext), '')
        #if not $name.lower().removesuffix('.gz').endswith($extension.lower())
            #set $name += $extension
        #end if
        #set $folder = 'inputs/%d' % len($words)
        #set $path = shlex.quote($folder + '/' + $name)
        mkdir -p '$folder' && ln -s '$dataset' $path &&
        #silent $words.append($flag + ' ' + $path)
    #end for
#end for
    ]]></token>

    <xml name="requirements">
        <requirements>
            <requirement type="package" version="@TOOL_VERSION@">tomztab</requirement>
        </requirements>
        <version_command>tomztab --version</version_command>
    </xml>
    <xml name="edam">
        <edam_topics>
            <edam_topic>topic_3172</edam_topic>
        </edam_topics>
    </xml>

    <xml name="spectra">
        <param argument="--spectra" type="data_collection" collection_type="list" format="mzml,mzxml" optional="true" label="Runs"
               help="Each is paired with a sample by its name, without the extension."/>
    </xml>
    <xml name="tolerances">
        <param argument="--mz-tolerance" type="float" value="10" min="0.001" label="Precursor tolerance in ppm"/>
        <param argument="--rt-window" type="float" value="10" min="0.001" label="Retention time window in seconds"
               help="On each side of the apex, for a feature that has no start and end."/>
    </xml>
    <xml name="readers">
        <option value="metaboanalyst">MetaboAnalyst</option>
        <option value="gnps">GNPS</option>
        <option value="mzmine">MZmine</option>
        <option value="metabolights">MetaboLights</option>
        <option value="jmztab">jmzTab-m</option>
    </xml>
    <xml name="strict">
        <param argument="--strict" type="boolean" truevalue="--strict" falsevalue="" label="Fail on warnings"/>
    </xml>

    <!-- Column names and patterns need every character, so the commands pass these values through shlex.quote. -->
    <xml name="any_text">
        <sanitizer sanitize="false"/>
        <validator type="regex" message="Write one line.">^[^\x00-\x1f]*$</validator>
    </xml>

    <xml name="test_runs">
        <param name="spectra">
            <collection type="list">
                <element name="Ann's run $(1)" value="run_1.mzML" ftype="mzml"/>
                <element name="control.mzML" value="run_2.mzML" ftype="mzml"/>
            </collection>
        </param>
    </xml>

    <xml name="citations">
        <citations>
            <citation type="doi">10.1021/acs.analchem.8b04310</citation>
        </citations>
    </xml>
</macros>
