namespace Mdp.Solvers;

/// <summary>The arithmetic that state elimination needs. There is no subtraction, so nothing cancels.</summary>
internal interface IPositiveNumber<T> : IComparable<T>
    where T : struct, IPositiveNumber<T>
{
    bool IsZero { get; }

    /// <summary>What an operation on this number costs, in operations on small ones.</summary>
    long Cost { get; }

    static abstract T From(double value);

    static abstract T operator +(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator /(T a, T b);

    double ToDouble();
}
