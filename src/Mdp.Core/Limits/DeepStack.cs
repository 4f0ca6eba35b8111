using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace Mdp.Core;

/// <summary>Lets recursion over nested input go as deep as the stated limits, however small the caller's stack is.</summary>
internal static class DeepStack
{
    private const int StackBytes = 16 << 20;

    public static bool IsLow => !RuntimeHelpers.TryEnsureSufficientExecutionStack();

    /// <summary>Runs <paramref name="work"/> on a fresh stack and waits for it.</summary>
    public static TResult Continue<TArgument, TResult>(Func<TArgument, TResult> work, TArgument argument)
    {
        TResult result = default!;
        ExceptionDispatchInfo? failure = null;
        var thread = new Thread(Run, StackBytes) { IsBackground = true };
        thread.Start();
        thread.Join();
        failure?.Throw();
        return result;

        void Run()
        {
            try
            {
                result = work(argument);
            }
            catch (Exception error)
            {
                failure = ExceptionDispatchInfo.Capture(error);
            }
        }
    }
}
