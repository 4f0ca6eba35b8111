using System.Runtime.CompilerServices;

// Learning reads this value too, and may not reference this assembly.
[assembly: TypeForwardedTo(typeof(Mdp.Importance.StateImportance))]
