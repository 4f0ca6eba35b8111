using FsCheck;
using FsCheck.Fluent;

namespace Mdp.Explain.Tests;

/// <summary>A word that repeats its letters from <paramref name="LoopFrom"/> on. Each bit of a letter is an atom.</summary>
internal sealed record Lasso(int[] Letters, int LoopFrom)
{
    public static Gen<Lasso> Any =>
        from letters in Gen.Choose(1, 7).SelectMany(length => Gen.Choose(0, 7).ArrayOf(length))
        from loopFrom in Gen.Choose(0, letters.Length - 1)
        select new Lasso(letters, loopFrom);

    public int After(int place) => place + 1 < Letters.Length ? place + 1 : LoopFrom;

    /// <summary>A model whose one run is this word. A state is a place in it.</summary>
    public SparseModel ToModel()
    {
        int[] places = [.. Enumerable.Range(0, Letters.Length)];
        int[] starts = [.. places, Letters.Length];
        return new SparseModel(starts, starts, [.. places.Select(After)], [.. places.Select(_ => 1.0)], [new Variable("place", 0, 7)], places);
    }

    public override string ToString() => $"{string.Join(' ', Letters)}, from {LoopFrom}";
}

/// <summary>A formula over three atoms, with its meaning by the textbook. It shares no code with the automata.</summary>
internal sealed record Ltl(char Operator, Ltl? Left = null, Ltl? Right = null, int Least = 0, int? Most = null)
{
    public static Gen<Ltl> Any(int operators) => operators == 0
        ? Gen.Elements('a', 'a', 'b', 'b', 'c').Select(atom => new Ltl(atom))
        : from name in Gen.Elements("!&|XFFGGUUWR".ToCharArray())
          from onLeft in "&|UWR".Contains(name, StringComparison.Ordinal) ? Gen.Choose(0, operators - 1) : Gen.Constant(0)
          from left in Any(onLeft)
          from right in Any(operators - 1 - onLeft)
          from least in Gen.Elements(0, 0, 0, 0, 0, 0, 0, 0, 1, 2)
          from length in Gen.Elements<int?>(null, null, null, null, null, null, null, 0, 2)
          select "FGUWR".Contains(name, StringComparison.Ordinal) ? new Ltl(name, left, right, least, least + length) : new Ltl(name, left, right);

    public bool HoldsOn(Lasso word, int place = 0) => Operator switch
    {
        '!' => !Right!.HoldsOn(word, place),
        '&' => Left!.HoldsOn(word, place) && Right!.HoldsOn(word, place),
        '|' => Left!.HoldsOn(word, place) || Right!.HoldsOn(word, place),
        'X' => Right!.HoldsOn(word, word.After(place)),
        'F' => Until(word, place, _ => true, at => Right!.HoldsOn(word, at)),
        'G' => !Until(word, place, _ => true, at => !Right!.HoldsOn(word, at)),
        'U' => Until(word, place, at => Left!.HoldsOn(word, at), at => Right!.HoldsOn(word, at)),
        'R' => !Until(word, place, at => !Left!.HoldsOn(word, at), at => !Right!.HoldsOn(word, at)),
        'W' => !Until(word, place,
            at => Left!.HoldsOn(word, at) && !Right!.HoldsOn(word, at), at => !Left!.HoldsOn(word, at) && !Right!.HoldsOn(word, at)),
        _ => (word.Letters[place] & (1 << (Operator - 'a'))) != 0,
    };

    public PathFormula ToFormula(PathFormula[] atoms)
    {
        if (Right is null)
        {
            return atoms[Operator - 'a'];
        }

        var left = Left!.ToFormula(atoms);
        var right = Right.ToFormula(atoms);
        var formula = Operator switch
        {
            '!' => !right,
            '&' => left & right,
            '|' => left | right,
            'X' => right.Next(),
            'F' => right.Eventually(),
            'G' => right.Always(),
            'U' => left.Until(right),
            'R' => left.Releases(right),
            _ => left.WeakUntil(right),
        };
        return Least == 0 && Most is null ? formula : formula.AtSteps(Least, Most);
    }

    public override string ToString() => Operator switch
    {
        _ when Right is null => $"{Operator}",
        '!' or 'X' => $"{Operator}({Right})",
        'F' or 'G' => $"{Operator}[{Least},{Most}]({Right})",
        _ => $"({Left}) {Operator}[{Least},{Most}] ({Right})",
    };

    /// <summary>After as many steps as the word has letters, all that it will ever show has been seen.</summary>
    private bool Until(Lasso word, int place, Predicate<int> meanwhile, Predicate<int> atLast)
    {
        for (var step = 0; step <= (Most ?? (Least + word.Letters.Length)); step++, place = word.After(place))
        {
            if (step >= Least && atLast(place))
            {
                return true;
            }

            if (!meanwhile(place))
            {
                return false;
            }
        }

        return false;
    }
}
