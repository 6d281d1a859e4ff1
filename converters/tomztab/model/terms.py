"""The terms that more than one part of tomztab writes or looks for."""

from tomztab.model.vocabulary import Param

POSITIVE = Param.term("MS:1000130", "positive scan")
NEGATIVE = Param.term("MS:1000129", "negative scan")

LABEL_FREE = Param.term("MS:1001834", "LC-MS label-free quantitation analysis")
RAW_FEATURE_QUANTITATION = Param.term("MS:1002019", "label-free raw feature quantitation")
AREA = Param.term("MS:1001844", "MS1 feature area")
HEIGHT = Param.term("MS:1001843", "MS1 feature maximum intensity")
NOT_REPORTED = Param.user("not reported in source")

MEAN = Param.term("MS:1002962", "mean")
MEDIAN = Param.term("MS:1002883", "median")
VARIATION_COEFFICIENT = Param.term("MS:1002963", "variation coefficient")
STANDARD_ERROR = Param.term("MS:1002885", "standard error")

MS_LEVEL = Param.term("MS:1000511", "ms level")
LIBRARY_SEARCH = Param.term("MS:1001031", "spectral library search")
SHEET_METHOD = Param.user("manual annotation", "annotation sheet")  # of rows from a sheet of the user's own
CONFIDENCE_LEVEL = Param.term("MS:1002896", "compound identification confidence level")
NO_DATABASE = Param.user("no database", "null")

ANALYSIS_SOFTWARE = Param.term("MS:1001456", "analysis software")
SHA_256 = Param.term("MS:1003151", "SHA-256")
ANY_SPECTRUM_ID = Param.term("MS:1001530", "mzML unique identifier")

ELECTRON_IONIZATION = Param.term("MS:1000389", "electron ionization")
CATEGORICAL = Param.term("STATO:0000252", "categorical variable")

SECOND = Param.term("UO:0000010", "second")
MINUTE = Param.term("UO:0000031", "minute")

# Keys of `Sample.custom` that the quality report reads.
SAMPLE_TYPE = Param.user("sample type")
INJECTION_ORDER = Param.term("MS:4000089", "injection sequence label")
BATCH = Param.term("MS:4000088", "batch label")

UNDEFINED_GROUP = "undefined"
UNKNOWN_URI = "urn:unknown"

# Names of optional columns with a fixed meaning.
SOURCE_ID = "opt_global_source_id"
FEATURE_POLARITY = "opt_global_polarity"
CCS = "opt_global_cv_MS:1002954_collisional_cross_sectional_area"
DRIFT_TIME = "opt_global_cv_MS:1002476_ion_mobility_drift_time"
INVERSE_MOBILITY = "opt_global_cv_MS:1002815_inverse_reduced_ion_mobility"
INCHIKEY = "opt_global_cv_MS:1002894_InChIKey"
SOURCE_ADDUCT = "opt_global_source_adduct"  # a spelling that cannot be read as an adduct
SOURCE_FORMULA = "opt_global_source_formula"  # a text that is not a neutral formula
SPECTRA_REF = "opt_global_spectra_ref"
SPECTRA_REF_ORIGIN = "opt_global_spectra_ref_origin"
PACKED = "opt_global_packed"
RESERVED_COLUMNS = (SOURCE_ID, FEATURE_POLARITY, SOURCE_ADDUCT, SOURCE_FORMULA, SPECTRA_REF, SPECTRA_REF_ORIGIN, PACKED)
