namespace Mdp.Core;

/// <summary>A model, property, tree or strategy is wrong. The message names the place and the cause.</summary>
public class InputException : Exception
{
    /// <summary>An error with its cause and, if there is one, its place.</summary>
    public InputException(string cause, SourcePlace? place = null)
        : base(PlainText.Of(place is null ? cause : $"{place}: {cause}"))
    {
        Cause = cause;
        Place = place;
    }

    /// <summary>What is wrong, without the place.</summary>
    public string Cause { get; }

    /// <summary>Where it is wrong, if the input came from text.</summary>
    public SourcePlace? Place { get; }
}
