using Mdp.Core;
using Mdp.Search;

namespace Mdp.Explain;

/// <summary>What a proof of size shows, in words.</summary>
internal static class ProofSentences
{
    public static string? Of(Explanation result)
    {
        if (result.Proof is not { } proof)
        {
            return null;
        }

        var nodes = proof.FewestNodesWithinError ?? proof.FewestNodes;
        string?[] sentences =
        [
            proof.FewestNodesWithinError is null ? null : "Random play breaks the bound already.",
            nodes > 1 ? $"No {Form(result)} of fewer than {nodes} nodes{Blindness(result)} {Aim(result)}." : null,
            Rest(result, proof, nodes),
        ];
        return string.Join(' ', sentences.OfType<string>());
    }

    private static string Form(Explanation result) => result.Settings.Search.Controller ? "controller" : "tree";

    private static string Blindness(Explanation result) =>
        result.Space.OmittedMemory is { } counter ? $" that does not test {counter.Subject}" : "";

    private static string Aim(Explanation result)
    {
        var isWitness = result.Space.Objective.IsWitness;
        var within = $"comes within {Distance(result)}";
        if (result.Proof!.FewestNodesWithinError is not null)
        {
            return $"does so and {within} of {(result.Strategy is null ? "the worst case" : "the given strategy")}";
        }

        if (result.Proof.IsAboutBound)
        {
            return isWitness ? "meets the bound" : "breaks the bound";
        }

        return result.Strategy is not null && result.Holds == true && !isWitness ? $"{within} and keeps the bound" : within;
    }

    private static string Distance(Explanation result) => result.Settings.Search.Measure switch
    {
        ErrorMeasure.Absolute => Numbers.Short(result.AllowedError, 12),
        ErrorMeasure.Normalised => $"a normalised {Numbers.Short(result.AllowedError * 100, 12)}%",
        _ => $"{Numbers.Short(result.AllowedError * 100, 12)}%",
    };

    private static string? Rest(Explanation result, SizeProof proof, int nodes)
    {
        var size = Numbers.Count(nodes, "node");
        var goal = nodes > 1 ? $"rule out {size}" : $"show that more than {size} is needed";
        return proof.Stop switch
        {
            ProofStop.WorkLimit => $"The proof used up its work before it could {goal}. With a time limit, it runs until that limit.",
            ProofStop.Interrupted => $"The proof was stopped before it could {goal}.",
            ProofStop.TooClose => $"One {Form(result)} of {size} cannot be ruled out, since the bounds on its value do not decide it.",
            _ when proof.IsAttained && nodes < result.Tree.Size => $"A {Form(result)} of {size} {(nodes > 1 ? "does" : Aim(result))}.",
            _ => nodes > 1 ? null : $"No {Form(result)} is smaller.",
        };
    }
}
