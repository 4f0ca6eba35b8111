using System.Globalization;
using System.Text;

namespace Mdp.Explain.Tests;

/// <summary>Small random models in the PRISM language, with a renamed copy, shared and private labels, and one command on each line.</summary>
internal static class RandomPrism
{
    public static string Text(int seed)
    {
        var random = new Random(seed);
        var text = new StringBuilder("mdp\nconst int me1 = 1;\nconst int me2 = 2;\nmodule hub\n  h : [0..5];\n  f : bool;\n");
        string[] hubAtoms = ["true", "h<3", "h>0", "!f", "f", "x1<2", "x1=x2", "h!=2"];
        string[] ownAtoms = ["true", "x1=0", "x1<2", "x1>0", "h=me1", "h<4", "x1<=x2", "!f"];
        Commands(["", "", "go1", "go2", "tick", "solo", "solo"], hubAtoms,
            ["(h'=min(h+1,5))", "(h'=max(h-2,0))", "(f'=!f)", "(h'=min(h+2,5))&(f'=true)", "true"]);
        text.Append("endmodule\nmodule one\n  x1 : [0..2];\n");
        Commands(["", "", "go1", "tick", "own1"], ownAtoms, ["(x1'=min(x1+1,2))", "(x1'=0)", "(x1'=me1)", "true"]);
        text.Append("endmodule\nmodule two = one [x1=x2, x2=x1, me1=me2, go1=go2, own1=own2] endmodule\n");
        text.Append(CultureInfo.InvariantCulture, $"label \"goal\" = {Pick(["h>=4", "x1=2 & x2=2", "h=3 & f", "x1+x2>=3 & h>1"])};\n");
        return text.Append("rewards true : 1; endrewards\n").ToString();

        string Pick(string[] options) => options[random.Next(options.Length)];

        void Commands(string[] labels, string[] atoms, string[] updates)
        {
            for (var count = random.Next(3, 6); count > 0; count--)
            {
                var update = random.Next(2) == 0 ? Pick(updates) : $"0.75:{Pick(updates)} + 0.25:{Pick(updates)}";
                text.Append(CultureInfo.InvariantCulture, $"  [{Pick(labels)}] {Pick(atoms)} {Pick(["&", "&", "|"])} {Pick(atoms)} -> {update};\n");
            }
        }
    }

    /// <summary>All states that a model reaches, whatever the property.</summary>
    public static StateSpace Whole(IModel model) => Solvers.Solver.ValueIteration(model, Objective.Eventually(_ => false)).Space;
}
