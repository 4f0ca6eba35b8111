using System.Formats.Tar;
using System.IO.Compression;
using System.Text;

namespace Mdp.Explain.Tests;

/// <summary>One small MDP of our own in each format. From s=0, "safe" reaches s=2 with 0.25 and "bold" with 0.75; the cost of "bold" is 3.</summary>
internal static class Samples
{
    public const string Prism = """
        // Café rules: “quotes” in a comment.
        mdp
        const double p = 0.75;
        formula fresh = s=0;
        module m
          s : [-1..2] init 0;
          done : bool;
          [safe] fresh -> (1-p):(s'=2) & (done'=true) + p:(s'=-1) & (done'=true);
          [bold] fresh -> p:(s'=2) & (done'=true) + (1-p):(s'=-1) & (done'=true);
        endmodule
        label "goal" = s=2;
        rewards "cost" fresh : 1; [bold] true : 2; endrewards

        """;

    public const string Properties = "const int k = 3;\nlabel \"end\" = done;\n\"best\": Pmax=? [ F<=k \"goal\" ];\nR{\"cost\"}max=? [ F \"end\" ]\n";

    public const string StormScheduler = """
        [{ "s": { "s": 0, "done": false }, "c": [{ "index": 0, "prob": 1.0, "labels": ["safe"], "origin": { "action-label": "safe",
           "transitions": [{ "module": "m", "guard": "(s = 0)", "updates": [{ "prob": "1/4", "result": "(s' = 2) & (done' = true)" }, { "prob": "3/4", "result": "(s' = -1) & (done' = true)" }] }] } }] }]
        """;

    public const string Drn = "// Exported by hand\n@type: MDP\n@parameters\n\n@reward_models\nidle cost \n@nr_states\n3\n@nr_choices\n4\n@model\n"
        + "state 0 [0, 0]\n//[s=-1\t& done\t& r=1/2]\n\taction __NOLABEL__ [0, 0]\n\t\t0 : 1\n"
        + "state 1 [0, 1] init\n//[s=0\t& !done\t& r=0]\n\taction safe [0, 0]\n\t\t2 : 0.25\n\t\t0 : 0.75\n"
        + "\taction bold [0, 2]\n\t\t2 : 3/4\n\t\t0 : 0.25\n"
        + "state 2 [0, 0] \"at last\" goal\n//[s=2\t& done\t& r=1]\n\taction 0 [0, 0]\n\t\t2 : 1\n";

    public static Dictionary<string, string> Explicit => new()
    {
        ["m.tra"] = "# Transitions (MDP)\n3 4 6\n0 0 0 1\n1 0 2 0.25 safe\n1 0 0 0.75 safe\n1 1 2 3/4 bold\n1 1 0 0.25 bold\n2 0 2 1\n",
        ["m.sta"] = "(s,done)\n0:(-1,true)\n1:(0,false)\n2:(2,true)\n",
        ["m.lab"] = "0=\"init\" 1=\"goal\"\n1: 0\n2: 1\n",
        ["m.srew"] = "# Reward structure \"cost\"\n3 1\n1 1\n",
        ["m.trew"] = "# Reward structure \"cost\"\n3 4 2\n1 1 2 2\n1 1 0 2\n",
    };

    public static byte[] Umb(bool packed = false, Func<string, string>? editIndex = null)
    {
        const string Index = """
            { "format-version": 1, "format-revision": 0,
              "transition-system": { "time": "discrete", "#players": 1, "#states": 3, "#initial-states": 1, "#choices": 4, "#choice-actions": 3, "#branches": 6,
                "#branch-actions": 0, "#observations": 0, "branch-probability-type": { "type": "rational", "size": 128 } },
              "annotations": { "aps": { "g": { "alias": "goal", "applies-to": ["states"], "type": { "type": "bool" } } },
                "rewards": { "cost": { "applies-to": ["states", "branches"], "type": { "type": "double" } } } },
              "valuations": { "states": { "unique": true, "classes": [{ "variables": [
                { "name": "s", "type": { "type": "uint", "size": 2 }, "offset": -1 }, { "padding": 5 }, { "name": "done", "type": { "type": "bool", "size": 1 } }] }] } } }
            """;
        (string Name, byte[] Bytes)[] files =
        [
            ("index.json", Encoding.UTF8.GetBytes(editIndex?.Invoke(Index) ?? Index)),
            ("state-to-choices.bin", Longs(0, 1, 3, 4)),
            ("choice-to-branches.bin", Longs(0, 1, 3, 5, 6)),
            ("branch-to-target.bin", Longs(0, 2, 0, 2, 0, 2)),
            ("branch-to-probability.bin", Longs(1, 1, 1, 4, 3, 4, 3, 4, 1, 4, 1, 1)),
            ("state-is-initial.bin", Longs(2)),
            ("actions/choices/values.bin", [.. new[] { 0, 1, 2, 0 }.SelectMany(BitConverter.GetBytes)]),
            ("actions/choices/string-mapping.bin", Longs(0, 0, 4, 8)),
            ("actions/choices/strings.bin", "safebold"u8.ToArray()),
            ("annotations/aps/g/states/values.bin", Longs(4)),
            ("annotations/rewards/cost/states/values.bin", [.. new[] { 0.0, 1, 0 }.SelectMany(BitConverter.GetBytes)]),
            ("annotations/rewards/cost/branches/values.bin", [.. new[] { 0.0, 0, 0, 2, 2, 0 }.SelectMany(BitConverter.GetBytes)]),
            ("valuations/states/valuations.bin", [0x80, 0x01, 0x83]),
        ];
        using var bytes = new MemoryStream();
        using (var tar = new TarWriter(packed ? new GZipStream(bytes, CompressionLevel.Fastest) : bytes, TarEntryFormat.Ustar))
        {
            Array.ForEach(files, file =>
                tar.WriteEntry(new UstarTarEntry(TarEntryType.RegularFile,
                    file.Name)
                { DataStream = new MemoryStream(file.Bytes), ModificationTime = DateTimeOffset.UnixEpoch }));
        }

        return bytes.ToArray();

        static byte[] Longs(params long[] values) => [.. values.SelectMany(BitConverter.GetBytes)];
    }

    /// <summary>Writes the explicit files, and returns the path of the first.</summary>
    public static string WriteExplicit(this Scratch scratch) => Explicit.Select(file => scratch.Write(file.Key, file.Value)).ToList()[0];
}
