namespace Mdp.Core;

/// <summary>What a search for a run minimises. The parts count in their order, and each adds up along a run.</summary>
/// <param name="EnvironmentSteps">The steps that the system does not control.</param>
/// <param name="Steps">All steps.</param>
/// <param name="Surprise">The negative logarithm of the probability.</param>
internal readonly record struct RunCost(int EnvironmentSteps, int Steps, double Surprise) : IComparable<RunCost>
{
    public static RunCost operator +(RunCost a, RunCost b) =>
        new(a.EnvironmentSteps + b.EnvironmentSteps, a.Steps + b.Steps, a.Surprise + b.Surprise);

    public static bool operator <(RunCost a, RunCost b) => a.CompareTo(b) < 0;

    public static bool operator >(RunCost a, RunCost b) => a.CompareTo(b) > 0;

    public static bool operator <=(RunCost a, RunCost b) => a.CompareTo(b) <= 0;

    public static bool operator >=(RunCost a, RunCost b) => a.CompareTo(b) >= 0;

    public int CompareTo(RunCost other)
    {
        if (EnvironmentSteps != other.EnvironmentSteps)
        {
            return EnvironmentSteps.CompareTo(other.EnvironmentSteps);
        }

        return Steps != other.Steps ? Steps.CompareTo(other.Steps) : Surprise.CompareTo(other.Surprise);
    }
}

/// <summary>What a step costs apart from its probability, by the number of its kind in the state space.</summary>
internal delegate RunCost StepCost(int kind);
