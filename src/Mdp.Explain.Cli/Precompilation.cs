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

    public static void Start(bool explains)
    {
        Type[] solving = [typeof(StateSpace), typeof(ModelFile), typeof(Solver)];
        Type[] explaining = [typeof(ImportanceSampler), typeof(C45), typeof(TreeSearch), typeof(Explainer)];
        var assemblies = solving.Concat(explains ? explaining : []).Select(type => type.Assembly);
        new Thread(() => Compile(assemblies)) { IsBackground = true }.Start();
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
