global using CostPair = System.Runtime.Intrinsics.Vector128<double>;
using System.Runtime.Intrinsics;

namespace Mdp.Search;

/// <summary>
/// A choice has two costs, kept together as a <see cref="CostPair"/>: what is lost if the tree itself plays on afterwards, and what is lost if
/// an optimal strategy does. The first says what an edit does now, and the second what it could do once the rest of the tree is mended.
/// </summary>
internal static class Costs
{
    public const int UnderTree = 0;
    public const int UnderOptimum = 1;
    public const int Count = 2;

    public static CostPair Of(double underTree, double underOptimum) => Vector128.Create(underTree, underOptimum);

    /// <summary>The weighted mean of the two costs.</summary>
    public static double Blend(CostPair costs, double weightOfTree) => Vector128.Dot(costs, Of(weightOfTree, 1 - weightOfTree));
}
