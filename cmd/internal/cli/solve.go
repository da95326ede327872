package cli

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/runtime"
)

type solveFlags struct {
	spec               specFlags
	data               dataFlags
	samples            samplesFlags
	tube, param, limit string
	probability        float64
	json               bool
}

func solveCommand() *cobra.Command {
	var f solveFlags
	cmd := &cobra.Command{
		Use:   "solve SPEC --tube FILE | --samples RUNS --for PARAM",
		Short: "Find the tightest value of a param at which a spec is true",
		Long: `Find the tightest value of a param at which a spec is still true. Without
--range it searches to a million times the param's default or to a billion,
whichever is more, either way. With --probability P it finds the tightest value
at which the spec holds with probability at least P.

The exit code is 1 if no value works, and 2 on an error or if the verdict is seen
to change more than once.`,
		Example: `  pacstl solve specs/quadrotor.stl --tube specs/quadrotor.tube.bin --for ceiling
  pacstl solve specs/obstacle.stl --samples specs/obstacle_runs.npz --for radius --probability 0.9`,
		RunE: f.solve,
	}
	flags := cmd.Flags()
	flags.StringVar(&f.tube, "tube", "", "the tube or trace `FILE`")
	f.samples.register(cmd)
	flags.StringVar(&f.param, "for", "", "the `PARAM` to solve for")
	flags.StringVar(&f.limit, "range", "", "search only from `LO,HI`")
	registerProbability(cmd, &f.probability, "find the tightest value at which it holds with probability at least `P`")
	f.spec.register(cmd)
	f.spec.registerTube(cmd)
	flags.BoolVar(&f.json, "json", false, "print JSON")
	f.data.registerSamples(cmd)
	return cmd
}

func (f *solveFlags) limits(c *chosen) (lo, hi float64, err error) {
	if f.limit == "" {
		return math.Inf(-1), math.Inf(1), nil
	}
	from, to, _ := strings.Cut(f.limit, ",")
	if lo, err = c.number(from); err == nil {
		hi, err = c.number(to)
	}
	if err != nil || lo >= hi {
		return 0, 0, fmt.Errorf("--range needs two rising numbers, as in 0,2.5; got %q", f.limit)
	}
	return lo, hi, nil
}

func (f *solveFlags) solve(cmd *cobra.Command, args []string) error {
	onRuns, err := f.samples.chosen(cmd)
	if err != nil {
		return err
	}
	chosen, err := f.spec.load(cmd, args, &f.data)
	if err != nil {
		return err
	}
	lo, hi, err := f.limits(chosen)
	switch {
	case err != nil:
		return err
	case f.tube == "" && !onRuns:
		return errNoTube
	case f.param == "":
		return errors.New("name the param to solve for with --for")
	case len(chosen.names) > 1:
		return fmt.Errorf("solve takes one spec: choose among %s with --spec", strings.Join(chosen.names, ", "))
	}
	e, err := chosen.evaluator(chosen.specs()[0])
	if err == nil {
		_, err = e.Param(f.param)
	}
	if err != nil {
		return err
	}
	if onRuns {
		return f.solveOnRuns(cmd, &f.samples, chosen, lo, hi)
	}
	tube, err := chosen.readTube(cmd, f.tube, &f.data)
	if err != nil {
		return err
	}

	solved, err := report.Solve(cmd.Context(), e, tube, f.param, lo, hi, f.probability)
	if err != nil {
		return f.unsolved(cmd, f.tube, err)
	}
	out := cmd.OutOrStdout()
	if warnAll(cmd, map[string]bool{}, solved.Report.Warnings); f.json {
		return report.Encode(out, solved.JSON())
	}
	return solved.Text(out, report.StyleFor(out))
}

// unsolved handles the error from a search on the data at path. That no value
// works is an answer, like false.
func (f *solveFlags) unsolved(cmd *cobra.Command, path string, err error) error {
	switch {
	case errors.Is(err, runtime.ErrNotMonotone):
		return err
	case !errors.Is(err, runtime.ErrNoValue):
		return onData(path, err)
	}
	if report.Error(cmd.ErrOrStderr(), "pacstl: ", err); f.json {
		if err := report.Encode(cmd.OutOrStdout(), report.SolutionJSON{Param: f.param}); err != nil {
			return err
		}
	}
	return exitCode(exitFalse)
}
