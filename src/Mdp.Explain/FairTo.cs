namespace Mdp.Explain;

/// <summary>Who the parties of weak and strong fairness are.</summary>
public enum FairTo
{
    /// <summary>The modules or, in C#, the parties that <see cref="TypedSettings.WithParties"/> names. Where there are neither, the labels.</summary>
    Modules,

    /// <summary>Each label, and each command that has none.</summary>
    Actions,
}
