namespace Mdp.Explain.Benchmarks;

/// <summary>
/// Whole processes in turn, on the large rows of liveness.tsv: our check, and the faster of PRISM's two explicit-state engines.
/// Processor time stands beside wall time, since other load on the machine changes it far less.
/// </summary>
internal static class LivenessComparison
{
    private const int LeastStates = 10_000;
    private const double MostSeconds = 600;

    public static int Print()
    {
        if (PrismComparison.FindPrism() is not { } prism)
        {
            return 2;
        }

        Table.Start("Liveness against PRISM", "Model", "Property", "States", "PRISM engine", "PRISM s", "check s", "Times faster",
            "PRISM CPU s", "check CPU s", "Times less CPU");
        foreach (var row in Corpus.Table("liveness.tsv").Where(row => row.Cells["options"] == "-"))
        {
            var states = row.Explainer().Check().States;
            if (states <= LeastStates)
            {
                continue;
            }

            var check = Measured.Tool("check", row);
            var answers = ((string[])["sparse", "explicit"]).Select(engine => PrismComparison.Check(prism, row, engine, MostSeconds));
            string[] head = [Table.Name(row), row.Property.Replace("|", "\\|", StringComparison.Ordinal), $"{states:N0}"];
            if (answers.Where(answer => answer is not null).MinBy(answer => answer!.Value.Run.Seconds) is not var (engine, run, _))
            {
                Table.Row([.. head, "no result"]);
                continue;
            }

            Table.Row([.. head, engine, $"{run.Seconds:F2}", $"{check.Seconds:F2}", $"{run.Seconds / check.Seconds:F1}",
                $"{run.CpuSeconds:F2}", $"{check.CpuSeconds:F2}", $"{run.CpuSeconds / check.CpuSeconds:F1}"]);
        }

        return 0;
    }
}
