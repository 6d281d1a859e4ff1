"""The six kinds of protocol that MetaboLights asks of a study."""

from tomztab.model.param import Param

PROTOCOL_TYPES = {
    "sample collection": Param.term("EFO:0005518", "sample collection protocol"),
    "extraction": Param.term("EFO:0000490", "extraction"),
    "chromatography": Param.term("CHMO:0001000", "chromatography"),
    "mass spectrometry": Param.term("CHMO:0000470", "mass spectrometry"),
    "data transformation": Param.term("OBI:0200000", "data transformation"),
    "metabolite identification": Param.term("MI:2131", "metabolite identification"),
}
