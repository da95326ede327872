package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/runtime"
)

type directFlags struct {
	holdoutFlags
	spec    specFlags
	samples string
	asJSON  bool
}

func directCommand() *cobra.Command {
	var f directFlags
	cmd := &cobra.Command{
		Use:   "direct SPEC | -e FORMULA --samples SAMPLES --holdout SAMPLES",
		Short: "Bound a spec's robustness straight from samples, without a tube",
		Long: `Evaluate a spec on every sampled trajectory, and take the least and the greatest
robustness as the interval. The holdout trajectories whose robustness is outside
it bound the probability ε that a new one's is, with confidence 1 − β.

That is usually tighter than checking a tube, but holds for this one spec, which
must be chosen before the holdout is seen. The exit code is as for check.`,
		Example: `  pacstl direct specs/quadrotor.stl --samples train.npz --holdout holdout.npz
  pacstl direct -e 'G (pz <= 1.5)' --samples train.csv --holdout holdout.csv --json`,
		RunE: f.direct,
	}
	cmd.Flags().StringVar(&f.samples, "samples", "", "the `SAMPLES` that set the interval")
	f.holdoutFlags.register(cmd)
	f.spec.register(cmd)
	f.data.registerSamples(cmd)
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print JSON")
	requireFlags(cmd, "samples", "holdout")
	return cmd
}

func (f *directFlags) direct(cmd *cobra.Command, args []string) error {
	chosen, err := f.spec.load(cmd, args, &f.data)
	if err != nil {
		return err
	}
	f.warnOfBeta(cmd)
	evaluators, err := chosen.evaluators()
	if err != nil {
		return err
	}
	training, err := files.OpenSamples(f.samples, f.data.options(cmd))
	if err != nil {
		return err
	}
	holdout, err := files.OpenSamples(f.holdout, f.data.options(cmd))
	if err != nil {
		return err
	}

	var specs []*directSpec
	var outcome verdicts
	for i, name := range chosen.specs() {
		s := &directSpec{Name: name, Warnings: []string{}, Training: training.Layout().Count, evaluator: evaluators[i]}
		if slices.ContainsFunc(evaluators[i].Atoms(), func(a runtime.Atom) bool { return a.Centered }) {
			s.note("with no tube, center(…) is each trajectory's own value, so this is not the spec that check evaluates")
		}
		progress, wipe := showProgress(cmd, "evaluating")
		result, err := fit.Direct(cmd.Context(), training, holdout, s.robustness, fit.DirectOptions{Beta: float64(f.beta), Progress: progress})
		if wipe(); err != nil {
			if _, ok := errors.AsType[*runtime.Error](err); ok {
				return onData(f.samples, err)
			}
			return err
		}
		outcome.add(s.finish(result))
		specs = append(specs, s)
		for _, warning := range s.Warnings {
			warn(cmd, text.Printable(name+": "+warning))
		}
	}
	if err := f.print(cmd.OutOrStdout(), specs); err != nil {
		return err
	}
	return outcome.exit()
}

func (f *directFlags) print(out io.Writer, specs []*directSpec) error {
	if f.asJSON {
		return report.Encode(out, map[string][]*directSpec{"specs": specs})
	}
	var pages []string
	for _, s := range specs {
		pages = append(pages, s.text(report.StyleFor(out)))
	}
	_, err := io.WriteString(out, strings.Join(pages, "\n"))
	return err
}

// directSpec is one spec's result, as it is printed.
type directSpec struct {
	Name      string            `json:"name"`
	Verdict   string            `json:"verdict"`
	Lower     report.Float      `json:"lower"`
	Upper     report.Float      `json:"upper"`
	T         float64           `json:"t"`
	Training  int               `json:"training"`
	Guarantee *report.Guarantee `json:"guarantee"`
	Warnings  []string          `json:"warnings"`

	evaluator *runtime.Evaluator
	verdict   runtime.Verdict
	guarantee reach.Guarantee
	atomNoted bool
}

// belowZero stands for a robustness of 0 that fails a strict comparison. Kept
// apart from a 0 that passes, such a trajectory counts as a miss, as it must.
const belowZero = -math.SmallestNonzeroFloat64

// robustness is a fit.Robustness that also notes what deserves a warning.
func (s *directSpec) robustness(ctx context.Context, trajectory *reach.Tube) (lower, upper float64, err error) {
	r, err := s.evaluator.Eval(ctx, trajectory)
	if err != nil {
		return 0, 0, err
	}
	s.T = r.Time
	if r.Short && r.Verdict == runtime.Undefined {
		s.note("the spec looks past the end of the trajectories; --end clip ignores that part")
	}
	if r.Vacuous {
		s.note("a verdict rests on a window that holds no step")
	}
	if !s.atomNoted && (!r.Exact || math.IsInf(r.Upper-r.Lower, 0)) {
		for _, atom := range s.evaluator.Atoms() {
			if warning := report.AtomWarning(atom); warning != "" {
				s.note("on some trajectories, " + warning)
				s.atomNoted = true
			}
		}
	}
	if r.Lower == 0 && r.Verdict != runtime.True {
		r.Lower = belowZero
	}
	if r.Upper == 0 && r.Verdict == runtime.False {
		r.Upper = belowZero
	}
	return r.Lower, r.Upper, nil
}

func (s *directSpec) note(warning string) {
	if !slices.Contains(s.Warnings, warning) {
		s.Warnings = append(s.Warnings, warning)
	}
}

// finish takes the result in, and returns its verdict.
func (s *directSpec) finish(r fit.DirectResult) runtime.Verdict {
	switch {
	case r.Lower >= 0:
		s.verdict = runtime.True
	case r.Upper < 0:
		s.verdict = runtime.False
	}
	shown := func(bound float64) report.Float {
		if bound == belowZero {
			return 0
		}
		return report.Float(bound)
	}
	s.Verdict, s.Lower, s.Upper = s.verdict.String(), shown(r.Lower), shown(r.Upper)
	s.guarantee, s.Guarantee = r.Guarantee, report.GuaranteeOf(r.Guarantee)
	s.Warnings = append(s.Warnings, warningTexts(r.Warnings)...)
	return s.verdict
}

func (s *directSpec) text(style report.Style) string {
	var b strings.Builder
	line := func(label, format string, args ...any) {
		fmt.Fprintf(&b, "  %s %s\n", style.Faint(fmt.Sprintf("%-11s", label)), fmt.Sprintf(format, args...))
	}
	fmt.Fprintf(&b, "%s: %s\n", text.Printable(s.Name), style.Verdict(s.verdict))
	line("robustness", "%s at t = %s, over %s", report.Interval(float64(s.Lower), float64(s.Upper)), report.Time(s.T), trajectories(s.Training))
	line("misses", "%d of %d holdout trajectories are outside that: ε = %s", s.guarantee.Misses, s.guarantee.Samples, report.Risk(s.guarantee.Epsilon))
	line("guarantee", "%s", report.Promise(s.guarantee, "a new trajectory's robustness is in this interval"))
	return b.String()
}
