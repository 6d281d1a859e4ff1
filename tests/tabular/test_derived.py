from tomztab.tabular.derived import is_derived_column

DERIVED = (
    "Ratio,Ratio (KO/WT),ratio day7/day0,log2FoldChange,log2(FC),logFC,Log2FC_KO,L2FC,FC,FC (KO/WT),Fold change,"
    "fold.change,FOLDCHANGE,pValue,p-value,P.Value,PVAL,p,q,q value,padj,p.adj,adj.P.Val,raw.pval,-log10(p),"
    "X.log10.p.,FDR,BH FDR,t-test,t.stat,ANOVA p 2,VIP,VIP score,KO_vs_WT,baseMean,Mean WT,WT_average,QC RSD (%),"
    "CV%,CV QC,SD,Std. Dev.,Total,Max intensity,Count"
)
SAMPLES = (
    "P1,Q_2,T0,FC_1,Fc_fragment,SD_rat,CV3,Std,Std_mix,ratio_1_5,median nerve 2,Total_extract,QC,pool,Blank,"
    "preparation,ratio.mzML,p value.raw,Maxi,5 min,plasma_P,12,"
)


def test_test_results_and_summaries_in_any_spelling():
    assert [name for name in DERIVED.split(",") if not is_derived_column(name)] == []


def test_samples_with_similar_names():
    assert [name for name in SAMPLES.split(",") if is_derived_column(name)] == []
