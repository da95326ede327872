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
	tube, param, limit string
	json               bool
}

func solveCommand() *cobra.Command {
	var f solveFlags
	cmd := &cobra.Command{
		Use:   "solve SPEC --tube FILE --for PARAM",
		Short: "Find the tightest value of a param at which a spec is true",
		Long: `Find the tightest value of a param at which a spec is still true. Without
--range it searches to a million times the param's default or to a billion,
whichever is more, either way.

The exit code is 1 if no value works, and 2 on an error or if the verdict is seen
to change more than once.`,
		Example: `  pacstl solve specs/quadrotor.stl --tube specs/quadrotor.tube.bin --for ceiling`,
		RunE:    f.solve,
	}
	flags := cmd.Flags()
	flags.StringVar(&f.tube, "tube", "", "the tube or trace `FILE`")
	flags.StringVar(&f.param, "for", "", "the `PARAM` to solve for")
	flags.StringVar(&f.limit, "range", "", "search only from `LO,HI`")
	f.spec.register(cmd)
	flags.BoolVar(&f.json, "json", false, "print JSON")
	f.data.register(cmd)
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

type solutionJSON struct {
	Param     string            `json:"param"`
	Value     *float64          `json:"value,omitempty"`
	Holds     string            `json:"holds,omitempty"`
	AtLimit   bool              `json:"at_limit,omitempty"`
	Guarantee *report.Guarantee `json:"guarantee,omitempty"`
}

func (f *solveFlags) solve(cmd *cobra.Command, args []string) error {
	chosen, err := f.spec.load(cmd, args, &f.data)
	if err != nil {
		return err
	}
	lo, hi, err := f.limits(chosen)
	switch {
	case err != nil:
		return err
	case f.tube == "":
		return errNoTube
	case f.param == "":
		return errors.New("name the param to solve for with --for")
	case len(chosen.names) > 1:
		return fmt.Errorf("solve takes one spec: choose among %s with --spec", strings.Join(chosen.names, ", "))
	}
	name := chosen.specs()[0]
	e, err := chosen.evaluator(name)
	if err == nil {
		_, err = e.Param(f.param)
	}
	if err != nil {
		return err
	}
	tube, err := chosen.readTube(cmd, f.tube, &f.data)
	if err != nil {
		return err
	}

	out, answer := cmd.OutOrStdout(), solutionJSON{Param: f.param}
	solution, err := e.Solve(cmd.Context(), tube, f.param, lo, hi)
	switch {
	case errors.Is(err, runtime.ErrNoValue):
		report.Error(cmd.ErrOrStderr(), "pacstl: ", err)
		if f.json {
			if err := report.Encode(out, answer); err != nil {
				return err
			}
		}
		return exitCode(exitFalse)
	case errors.Is(err, runtime.ErrNotMonotone):
		return err
	case err != nil:
		return onData(f.tube, err)
	}

	lines, warning := report.Solution(name, f.param, solution, tube)
	if warning != "" {
		warn(cmd, warning)
	}
	if !f.json {
		_, err = fmt.Fprintln(out, strings.Join(lines, "\n"))
		return err
	}
	answer.Value, answer.AtLimit, answer.Holds = &solution.Value, solution.AtLimit, report.Side(solution)
	if g, ok := tube.Guarantee(); ok {
		answer.Guarantee = report.GuaranteeOf(g)
	}
	return report.Encode(out, answer)
}
