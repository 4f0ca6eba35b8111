using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>Shares a loop over states among the threads.</summary>
internal static class Chunks
{
    private const int States = 16_384;

    /// <summary>Calls <c>body(from, to)</c> for consecutive ranges that together make up <paramref name="count"/> items.</summary>
    public static void Run(Budget budget, int count, Action<int, int> body)
    {
        if (count <= States)
        {
            body(0, count);
        }
        else
        {
            Share(budget, count, body);
        }
    }

    private static void Share(Budget budget, int count, Action<int, int> body) =>
        budget.ForEach((count + States - 1) / States, (chunk, _) => body(chunk * States, Math.Min((chunk + 1) * States, count)));
}
