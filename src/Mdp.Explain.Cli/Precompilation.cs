using System.Reflection;
using System.Runtime.CompilerServices;
using Mdp.Formats;
using Mdp.Core;
using Mdp.Importance;
using Mdp.Learning;
using Mdp.Search;
using Mdp.Solvers;

namespace Mdp.Explain.Cli;

/// <summary>
/// Compiles the library's hot loops on a spare core, in the order in which the stages need them. A run would otherwise stop for each,
/// and an explanation for a third of a second in all.
/// </summary>
internal static class Precompilation
{
    private const BindingFlags Declared =
        BindingFlags.DeclaredOnly | BindingFlags.Instance | BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic;

    /// <summary>It begins before the arguments are parsed, and so stays out of any run that limits its threads.</summary>
    public static void StartFor(string[] args)
    {
        if (Environment.ProcessorCount > 1 && args is ["explain" or "check" or "evaluate", ..]
            && !Array.Exists(args, argument => argument.StartsWith("--threads", StringComparison.Ordinal)))
        {
            new Thread(() => Compile(AssembliesFor(args[0]))) { IsBackground = true }.Start();
        }
    }

    private static IEnumerable<Assembly> AssembliesFor(string command)
    {
        Type[] solving = [typeof(StateSpace), typeof(ModelFile), typeof(Solver)];
        Type[] explaining = command == "explain" ? [typeof(ImportanceSampler), typeof(C45), typeof(TreeSearch), typeof(Explainer)] : [];
        return solving.Concat(explaining).Select(type => type.Assembly);
    }

    private static void Compile(IEnumerable<Assembly> assemblies)
    {
        try
        {
            var methods = assemblies.SelectMany(assembly => assembly.GetTypes())
                .SelectMany(type => type.GetMethods(Declared).Concat<MethodBase>(type.GetConstructors(Declared)));
            foreach (var method in methods.Where(IsHot))
            {
                RuntimeHelpers.PrepareMethod(method.MethodHandle);
            }
        }
        catch (OutOfMemoryException)
        {
            // The run itself says so, if it has too little as well.
        }
    }

    private static bool IsHot(MethodBase method) =>
        method.MethodImplementationFlags.HasFlag(MethodImplAttributes.AggressiveOptimization) && !method.ContainsGenericParameters;
}
