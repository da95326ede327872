package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/runtime"
)

type checkFlags struct {
	spec       specFlags
	data       dataFlags
	tube       string
	samples    samplesFlags
	request    runtime.Request
	maxEpsilon float64
	json       bool
	plot       plotFlag
}

func checkCommand() *cobra.Command {
	var f checkFlags
	cmd := &cobra.Command{
		Use:   "check SPEC | -e FORMULA --tube FILE | --samples RUNS",
		Short: "Check specs against runs, a tube or a trace",
		Long: `Check specs against runs, a tube or a trace, and print each one's verdict, how
likely it is to hold, and its robustness interval.

The exit code is 2 on an error; else 1 if a spec is false; else 3 if one is
undefined or lacks the guarantee that --max-epsilon asks for; else 0. With
--probability P it is 1 if a spec's probability is shown to be below P; else 3
if that is open; else 0.`,
		Example: `  pacstl check specs/obstacle.stl --samples specs/obstacle_runs.npz --probability 0.95
  pacstl check specs/quadrotor.stl --tube specs/quadrotor.tube.bin
  pacstl check -e 'G[0, 2s] (pz <= 1.5)' --tube specs/quadrotor.tube.bin --explain
  pacstl check specs/quadrotor.stl --tube specs/quadrotor.tube.bin --plot safe.svg`,
		RunE: f.check,
	}
	flags := cmd.Flags()
	flags.StringVar(&f.tube, "tube", "", "the tube or trace `FILE`")
	f.samples.register(cmd)
	f.spec.register(cmd)
	f.spec.registerTube(cmd)
	registerProbability(cmd, &f.request.Probability, "exit with 0 only if the spec holds with probability at least `P`")
	flags.Float64Var(&f.maxEpsilon, "max-epsilon", 0, "exit with 3 unless the tube's ε is at most `E`")
	flags.BoolVar(&f.request.Series, "series", false, "also give the result at every step")
	flags.BoolVar(&f.request.Explain, "explain", false, "show the formula as a tree, and the states that decide it")
	f.plot.register(cmd)
	flags.BoolVar(&f.json, "json", false, "print JSON")
	f.data.registerSamples(cmd)
	return cmd
}

var errNoTube = errors.New("give the tube or trace with --tube FILE, or the runs with --samples RUNS")

func (f *checkFlags) check(cmd *cobra.Command, args []string) error {
	if cmd.Flags().Changed("max-epsilon") {
		if f.request.MaxEpsilon = &f.maxEpsilon; !(f.maxEpsilon >= 0 && f.maxEpsilon <= 1) {
			return fmt.Errorf("--max-epsilon must be from 0 to 1, not %v", f.maxEpsilon)
		}
	}
	if err := f.plot.validate(cmd, f.json); err != nil {
		return err
	}
	onRuns, err := f.samples.chosen(cmd)
	if err != nil {
		return err
	}
	chosen, err := f.spec.load(cmd, args, &f.data)
	if err != nil {
		return err
	}
	if onRuns {
		return f.samples.check(cmd, args, chosen, &f.data, f.request, f.json, &f.plot)
	}
	evaluators, err := chosen.evaluators()
	if err != nil {
		return err
	}
	if f.tube == "" {
		return errNoTube
	}
	tube, err := chosen.readTube(cmd, f.tube, &f.data)
	if err != nil {
		return err
	}
	if err := f.plot.readRuns(cmd, &f.data, tube); err != nil {
		return err
	}

	var specs []report.Spec
	var outcome verdicts
	for i, e := range evaluators {
		r, err := e.Check(cmd.Context(), tube, f.request)
		if err != nil {
			return onData(f.tube, err)
		}
		if err := f.plot.add(cmd, chosen.subject(r.Spec), tube); err != nil {
			return onData(f.tube, err)
		}
		evaluators[i] = nil // on a long trace its columns are worth freeing
		specs = append(specs, report.Spec{Report: r, Command: func(option string) string { return f.advised(cmd, args, r, option) }})
		outcome.add(r.Outcome)
	}
	if err := f.print(cmd, specs); err != nil {
		return err
	}
	if err := f.plot.write(cmd); err != nil {
		return err
	}
	return outcome.exit()
}

func (f *checkFlags) print(cmd *cobra.Command, specs []report.Spec) error {
	out, warned := cmd.OutOrStdout(), map[string]bool{}
	for i, s := range specs {
		if !f.json {
			if i > 0 {
				fmt.Fprintln(out)
			}
			if err := s.Text(out, report.StyleFor(out)); err != nil {
				return err
			}
		}
		warnAll(cmd, warned, s.Report.Warnings)
	}
	if f.json {
		return report.JSON(out, specs)
	}
	return nil
}

// advised returns the command that follows the advice about an option. A tube
// does not know where its runs are, so RUNS stands for them.
func (f *checkFlags) advised(cmd *cobra.Command, args []string, r *runtime.Report, option string) string {
	const moreBoxes = 100
	switch option {
	case "Probability":
		return again(cmd, args, "--probability", advisedLevel(r.Advice))
	case "Clip":
		return again(cmd, args, "--end", "clip")
	case "Tight", "Explain", "Series":
		return again(cmd, args, "--"+strings.ToLower(option))
	case "Budget":
		return again(cmd, args, "--budget", fmt.Sprint(moreBoxes*int64(max(f.spec.options.Budget, 10_000))))
	case "Samples":
		without := []string{"tube", "observed", "max-epsilon", "series", "plot-runs", "gaps", "repeated", "angles"}
		return commandLine(cmd, args, without, append([]string{"--samples", "RUNS"}, report.ReadingFlags(r.Tube)...)...)
	case "For":
		spec := f.spec.text()
		if len(args) == 1 {
			spec = args[0]
		}
		shared := givenFlags(cmd, func(name string) bool { return slices.Contains([]string{"spec", "set", "at", "end"}, name) })
		return shellLine(slices.Concat([]string{"pacstl", "fit", "RUNS", "--for", spec}, shared, report.FittingFlags(r.Tube), []string{"-o", "fitted.bin"})...)
	case "Holdout":
		return shellLine("pacstl", "certify", f.tube, "--holdout", "FRESH_RUNS", "-o", "certified.bin")
	}
	return ""
}
