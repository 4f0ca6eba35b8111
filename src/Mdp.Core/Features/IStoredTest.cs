namespace Mdp.Core;

/// <summary>A test as a tree file stores it, which is by names. Every stage goes between that form and a feature through this interface.</summary>
internal interface IStoredTest
{
    /// <summary>How hard it is to read, from 0. Among equal trees, the one with the least sum is preferred.</summary>
    int Effort { get; }

    /// <exception cref="InputException">The model has nothing of that name.</exception>
    FeatureTest Resolve(Vocabulary vocabulary);
}

internal interface IStoredTest<TSelf> : IStoredTest
    where TSelf : IStoredTest<TSelf>
{
    /// <inheritdoc cref="Feature.ToTest"/>
    static abstract TSelf Of(Feature feature, int threshold);
}

internal static class StoredTests
{
    /// <inheritdoc cref="IStoredTest.Effort"/>
    public static int ReadingEffort(this IStoredTest test) => test.Effort;
}
