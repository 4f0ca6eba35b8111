using Mdp.Core;

namespace Mdp.Search;

/// <summary>Finds the value of a constant that is nearest to the present one, and at which the bound holds.</summary>
internal sealed class ConstantSearch(BrokenModel broken)
{
    /// <summary>
    /// On a small model, each whole value is tried up to this distance. Beyond it the distance doubles, and the gap is then halved.
    /// </summary>
    private const int NearValues = 32;

    /// <summary>A real constant is tried at this many distances, and then narrowed to this many digits.</summary>
    private const int RealSteps = 16;
    private const int Digits = 4;
    private const int MostHalvings = 60;

    private const int MostOtherChanges = 3;

    /// <summary>For each constant, the mend that changes it alone, if there is one.</summary>
    public IEnumerable<CertifiedMend> Alone() =>
        broken.Problem.Constants.Select(constant => Nearest(constant, [], [])).OfType<CertifiedMend>();

    /// <summary>Moves a constant to each end of its range, mends what is left, and then moves it back as far as the bound allows.</summary>
    public IEnumerable<CertifiedMend> Together(Func<BrokenModel, List<CertifiedMend>> mendsOf)
    {
        foreach (var constant in broken.Problem.Constants)
        {
            foreach (var end in new[] { constant.Range.Lower, constant.Range.Upper }.Distinct().Where(end => end != constant.Present))
            {
                var varied = TryAt(constant, end) is { } problem ? BrokenModel.Of(problem, broken.Precision, broken.Context) : null;
                var rest = varied is null ? null : MendRanking.Ordered(mendsOf(varied)).FirstOrDefault(mend => mend.Size <= MostOtherChanges);
                if (rest is not null && Nearest(constant, rest.Constants, rest.Steps) is { } mend)
                {
                    yield return mend with { Drawbacks = rest.Drawbacks };
                }
            }
        }
    }

    /// <summary>Null where the model is wrong with that value, as when a range is then empty.</summary>
    private static MendProblem? TryAt(VariedConstant? constant, double value)
    {
        try
        {
            return constant?.ProblemAt(value);
        }
        catch (InputException)
        {
            return null;
        }
    }

    private CertifiedMend? Nearest(VariedConstant constant, IReadOnlyList<ConstantChange> others, IReadOnlyList<StepChange> steps)
    {
        var attempts = new Dictionary<double, Attempt?>();
        var start = Math.Clamp(constant.Present, constant.Range.Lower, constant.Range.Upper);
        var nearer = 0.0;
        foreach (var distance in Distances(constant, start).TakeWhile(_ => !broken.Context.Budget.IsSpent))
        {
            var found = from sign in (int[])[1, -1]
                        let value = At(sign * distance)
                        where Holds(value)
                        select Narrowed(constant, failing: At(sign * nearer), holding: value, Holds);
            if (found.OrderBy(value => Math.Abs(value - start)).Select(value => attempts[value]).FirstOrDefault() is { } best)
            {
                return broken.Losses.Of(best.Problem, best.Model, best.Check) is { } loss
                    ? new CertifiedMend(best.Problem, best.Constants, best.Steps, best.Check.Value, loss)
                    : null;
            }

            nearer = distance;
        }

        return null;

        double At(double offset) =>
            Math.Clamp(offset == 0 ? start : Rounded(constant, start + offset), constant.Range.Lower, constant.Range.Upper);

        bool Holds(double value) => value != constant.Present
            && (attempts.TryGetValue(value, out var known) ? known : attempts[value] = Try(constant, value, others, steps)) is not null;
    }

    private static double Rounded(VariedConstant constant, double value) => constant.IsWhole ? Math.Round(value) : Numbers.Round(value, Digits);

    /// <summary>Halves the gap between two values, on the assumption that the verdict changes only once in it.</summary>
    private static double Narrowed(VariedConstant constant, double failing, double holding, Func<double, bool> holds)
    {
        for (var halvings = 0; halvings < MostHalvings; halvings++)
        {
            var middle = Rounded(constant, (failing + holding) / 2);
            if (middle <= Math.Min(failing, holding) || middle >= Math.Max(failing, holding))
            {
                break;
            }

            (failing, holding) = holds(middle) ? (failing, middle) : (middle, holding);
        }

        return holding;
    }

    private IEnumerable<double> Distances(VariedConstant constant, double start)
    {
        var farthest = Math.Max(constant.Range.Upper - start, start - constant.Range.Lower);
        var near = broken.Budget.Affords(2 * NearValues) ? NearValues : 1;
        for (var distance = 0.0; distance < farthest; distance += constant.IsWhole ? WholeStep(distance) : farthest / RealSteps)
        {
            yield return distance;
        }

        yield return farthest;

        double WholeStep(double distance) => distance < near ? 1 : distance;
    }

    /// <summary>Null unless the bound is proved to hold.</summary>
    private Attempt? Try(VariedConstant constant, double value, IReadOnlyList<ConstantChange> others, IReadOnlyList<StepChange> steps)
    {
        var problem = TryAt(constant, value);
        foreach (var other in others)
        {
            problem = TryAt(problem?.Constants.FirstOrDefault(own => own.Name == other.Name), other.Value);
        }

        if (problem is null || StepsFor(problem.Model, steps) is not { } own)
        {
            return null;
        }

        var model = own.Count == 0 ? problem.Model : StepChange.EditOf(own).ApplyTo(problem.Model);
        var trial = broken.Checker.Check(problem, model, Math.Max(broken.Budget.StatesPerCheck, MendBudget.MostStates));
        return trial.Holds == true ? new Attempt(problem, [new(constant.Name, value), .. others], own, model, trial) : null;
    }

    private static List<StepChange>? StepsFor(IModel model, IReadOnlyList<StepChange> steps)
    {
        try
        {
            return [.. steps.Select(step => step.For(model))];
        }
        catch (InputException)
        {
            return null;
        }
    }

    private sealed record Attempt(MendProblem Problem, List<ConstantChange> Constants, List<StepChange> Steps, IModel Model, CheckedClaim Check);
}
