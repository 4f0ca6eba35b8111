namespace Mdp.Core;

internal static class SideQuestions
{
    /// <summary>Answers a side question under its own limit on states. Its bounds are not the analysis's, so nobody is told of them.</summary>
    public static T Aside<T>(this Budget budget, int maxStates, Func<T> answer)
    {
        var ownMaxStates = budget.MaxStates;
        var observer = budget.Observer;
        var warn = budget.Warn;
        try
        {
            budget.MaxStates = maxStates;
            budget.Observer = null;
            budget.Warn = null;
            return answer();
        }
        finally
        {
            budget.MaxStates = ownMaxStates;
            budget.Observer = observer;
            budget.Warn = warn;
        }
    }
}
