using Mdp.Importance;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>What a problem asks of a learnt tree besides its value.</summary>
internal static class LearningLimits
{
    public static bool Fits(this TreeProblem problem, DecisionTree tree) => problem.MostNodes is not { } most || tree.Size <= most;

    /// <summary>Whether a tree plays like the given strategy often enough, where it is asked to.</summary>
    public static bool AgreesEnough(this TreeProblem problem, DecisionTree tree, StateImportance importance) =>
        !problem.Imitates || (importance.AgreementWith(tree.ToStrategy()) ?? 1) >= problem.LeastAgreement;
}
