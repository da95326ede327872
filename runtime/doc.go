// Package runtime evaluates compiled specs over tubes and over streams.
//
// A [Program] comes from package compile, or from a .stlc file through [Load],
// which links no parser. An [Evaluator] checks one of its specs against whole
// tubes, and a [Monitor] against steps as they come. [Evaluator.Eval] is for a
// control loop; [Evaluator.Check] adds how likely the spec is to hold, warnings
// and advice, as the command line reports them.
//
// Programs and tubes are immutable and safe to share between goroutines. An
// Evaluator or a Monitor holds scratch memory and serves one goroutine. Once
// warm, Eval, Series and Push allocate nothing, and take time linear in the
// steps whatever the windows. (A continuous tube allocates whenever it, the time
// or a window changes.) Nothing here prints, exits or panics on bad input.
//
// An interval is never narrower than the truth: where a solver stops early it
// gives its outer bound, and the result says that it is not exact.
// docs/reference/semantics.md defines the results, and
// docs/reference/guarantees.md what they claim.
package runtime
