using System.Text.Json;
using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Explain;

/// <summary>The JSON of results. Scripts depend on these keys: add to them, and rename none.</summary>
internal static class ResultJson
{
    private const int MostSteps = 1000;

    public static string Write(Settings settings, int states, bool? holds, StopReason stop,
        Action<Utf8JsonWriter> first, Action<Utf8JsonWriter>? last = null) => JsonText.Write(writer =>
    {
        writer.WriteStartObject();
        writer.WriteString("property", settings.Asked!.ToString());
        first(writer);
        if (settings.Asked.IsClaim)
        {
            writer.WritePropertyName("holds");
            writer.WriteRawValue(holds is null ? "null" : holds.Value ? "true" : "false");
        }

        if (settings.Roles.Fairness is not Fairness.None and var fairness)
        {
            writer.WriteString("fair", FairnessText.NameOf(fairness));
        }

        writer.WriteNumber("states", states);
        writer.WriteString("stop", JsonNamingPolicy.KebabCaseLower.ConvertName(stop.ToString()));
        if (StartState.Of(settings) is { } start)
        {
            WriteValues(writer, "start", start.Variables.Zip(start.Values).Where(pair => pair.First.IsShown));
            WriteObjects(writer, "approach", start.Approach.Take(MostSteps), step => WriteStep(writer, step));
        }

        last?.Invoke(writer);
        writer.WriteEndObject();
    });

    public static string Write(Explanation result) => Write(result.Settings, result.States, result.Holds, result.Stop, writer =>
    {
        writer.WriteInterval("optimum", result.Optimum);
        WriteScore(writer, result.Curve[^1]);
        writer.WriteBoolean("passes", result.Passes);
        WriteGuarantee(writer, result.Confidence, result.Runs);
        WriteProof(writer, result.Proof);
        writer.WriteInterval("random", result.Random);
    }, writer =>
    {
        WriteTree(writer, result, result.Tree);
        if (result.Strategy is { } strategy)
        {
            writer.WriteStartObject("strategy");
            writer.WriteInterval("optimum", strategy.Optimum);
            writer.WriteValue("error", strategy.Error);
            writer.WritePropertyName("agreement");
            writer.WriteRawValue(double.IsNaN(strategy.Agreement) ? "null" : Numbers.Exact(strategy.Agreement));
            writer.WriteNumber("statesLeftOut", strategy.StatesLeftOut);
            writer.WriteEndObject();
        }

        if (result.Mending is not null)
        {
            MendJson.Write(writer, result.Mends);
        }

        if (result.Prevention is { } found)
        {
            PreventionJson.Write(writer, found);
        }

        WriteDiagnosis(writer, result);
        WriteStrings(writer, "rules", result.Rules);
        var nodes = result.Tree.Preorder();
        WriteObjects(writer, "leaves", result.Leaves, leaf =>
        {
            writer.WriteNumber("node", leaf.Node);
            writer.WriteBoolean("good", leaf.IsGood);
            if (result.Tree.IsController)
            {
                PreventionJson.WriteChoice(writer, "take", nodes[leaf.Node].Takes);
            }
            writer.WritePropertyName("share");
            writer.WriteRawValue(leaf.Share is { } share ? Numbers.Exact(share) : "null");
            writer.WriteInterval("ifFlipped", leaf.IfFlipped);
        });
        if (result.Run is { } run)
        {
            writer.WriteNumber("runLength", run.Count);
            WriteObjects(writer, "run", run.Take(MostSteps), step => WriteStep(writer, step));
        }

        WriteObjects(writer, "curve", result.Curve, point =>
        {
            WriteScore(writer, point);
            if (result.Proof is not null)
            {
                writer.WriteBoolean("provedBest", point.IsProvedBest);
            }

            WriteTree(writer, result, point.Tree);
        });
    });

    public static void WriteGuarantee(Utf8JsonWriter writer, double? confidence, int runs)
    {
        writer.WriteString("guarantee", confidence is null ? "proved" : "statistical");
        if (confidence is { } given)
        {
            writer.WriteNumber("confidence", given);
            writer.WriteNumber("runs", runs);
        }
    }

    public static void WriteHoldsIfFair(Utf8JsonWriter writer, Fairness? sufficient)
    {
        if (sufficient is { } form)
        {
            writer.WriteString("holdsIfFair", FairnessText.NameOf(form));
        }
    }

    private static void WriteDiagnosis(Utf8JsonWriter writer, Explanation result)
    {
        WriteHoldsIfFair(writer, result.HoldsIfFair);
        if (result.Shortest is { } shortest)
        {
            writer.WriteNumber("shortestLength", shortest.Count);
            WriteObjects(writer, "shortest", shortest.Take(MostSteps), step => WriteStep(writer, step));
        }

        if (result.LoopFrom is { } index)
        {
            writer.WriteNumber("loopFrom", index);
        }

        if (result.Diagnosis.Needs is not null)
        {
            WriteStrings(writer, "needs", result.Needs);
        }

        if (result.CutShort.Count > 0)
        {
            WriteStrings(writer, "cutShort", result.CutShort.Select(part => JsonNamingPolicy.KebabCaseLower.ConvertName(part.ToString())));
        }
    }

    public static void WriteStrings(Utf8JsonWriter writer, string key, IEnumerable<string> texts)
    {
        writer.WriteStartArray(key);
        texts.ToList().ForEach(writer.WriteStringValue);
        writer.WriteEndArray();
    }

    private static void WriteProof(Utf8JsonWriter writer, Search.SizeProof? proof)
    {
        if (proof is not null)
        {
            writer.WriteNumber("fewestNodes", proof.FewestNodes);
            writer.WriteString("proofStop", JsonNamingPolicy.KebabCaseLower.ConvertName(proof.Stop.ToString()));
        }

        if (proof?.FewestNodesWithinError is { } nodes)
        {
            writer.WriteNumber("fewestNodesWithinError", nodes);
        }
    }

    private static void WriteScore(Utf8JsonWriter writer, CurvePoint point)
    {
        writer.WriteInterval("achieved", point.Achieved);
        writer.WriteValue("error", point.Error);
        writer.WriteNumber("nodes", point.Tree.Size);
    }

    private static void WriteTree(Utf8JsonWriter writer, Explanation result, DecisionTree tree)
    {
        writer.WritePropertyName("tree");
        using var file = JsonDocument.Parse(result.Words.Wording.ToJson(tree), new JsonDocumentOptions { MaxDepth = 2 * CompiledTree.MostDepth });
        file.WriteTo(writer);
    }

    private static void WriteStep(Utf8JsonWriter writer, RunStep step)
    {
        writer.WriteString("choice", step.Choice?.ToString());
        writer.WriteNumber("probability", step.Probability);
        if (step.Leaf is { } leaf)
        {
            writer.WriteNumber("leaf", leaf);
        }

        if (step.IsEnvironment)
        {
            writer.WriteBoolean("environment", true);
        }

        if (step.IsMended)
        {
            writer.WriteBoolean("mended", true);
        }

        WriteValues(writer, "changes", step.Changes);
    }

    private static void WriteValues(Utf8JsonWriter writer, string key, IEnumerable<(Variable, int)> values)
    {
        writer.WriteStartObject(key);
        foreach (var (variable, value) in values)
        {
            if (variable.IsNumber)
            {
                writer.WriteNumber(variable.Name, value);
            }
            else
            {
                writer.WriteString(variable.Name, variable.Format(value));
            }
        }

        writer.WriteEndObject();
    }

    public static void WriteObjects<T>(Utf8JsonWriter writer, string key, IEnumerable<T> items, Action<T> write)
    {
        writer.WriteStartArray(key);
        foreach (var item in items)
        {
            writer.WriteStartObject();
            write(item);
            writer.WriteEndObject();
        }

        writer.WriteEndArray();
    }
}
