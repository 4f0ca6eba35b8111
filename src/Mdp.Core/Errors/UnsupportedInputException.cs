namespace Mdp.Core;

/// <summary>The input may be valid, but it uses a feature that this library refuses, or passes a stated limit.</summary>
/// <param name="cause">The feature or the limit, by name.</param>
/// <param name="place">Where it is used.</param>
public sealed class UnsupportedInputException(string cause, SourcePlace? place = null) : InputException(cause, place);
