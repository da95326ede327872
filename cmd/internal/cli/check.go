package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/pacstl/pacstl/cmd/internal/report"
)

type checkFlags struct {
	spec       specFlags
	data       dataFlags
	tube       string
	request    report.Request
	maxEpsilon float64
	json       bool
	plot       plotFlag
}

func checkCommand() *cobra.Command {
	var f checkFlags
	cmd := &cobra.Command{
		Use:   "check SPEC | -e FORMULA --tube FILE",
		Short: "Check specs against a tube or a trace",
		Long: `Check specs against a tube or a trace, and print each one's verdict, robustness
interval and guarantee.

The exit code is 2 on an error; else 1 if a spec is false; else 3 if one is
undefined or lacks the guarantee that --max-epsilon asks for; else 0.`,
		Example: `  pacstl check specs/quadrotor.stl --tube specs/quadrotor.tube.bin
  pacstl check -e 'G[0, 2s] (pz <= 1.5)' --tube specs/quadrotor.tube.bin --explain
  pacstl check specs/quadrotor.stl --tube specs/quadrotor.tube.bin --plot safe.svg`,
		RunE: f.check,
	}
	flags := cmd.Flags()
	flags.StringVar(&f.tube, "tube", "", "the tube or trace `FILE`")
	f.spec.register(cmd)
	flags.Float64Var(&f.maxEpsilon, "max-epsilon", 0, "exit with 3 unless the tube's ε is at most `E`")
	flags.BoolVar(&f.request.Series, "series", false, "also give the result at every step")
	flags.BoolVar(&f.request.Explain, "explain", false, "show the formula as a tree, and the states that decide it")
	f.plot.register(cmd)
	flags.BoolVar(&f.json, "json", false, "print JSON")
	f.data.register(cmd)
	return cmd
}

var errNoTube = errors.New("give the tube or trace with --tube FILE")

func (f *checkFlags) check(cmd *cobra.Command, args []string) error {
	if cmd.Flags().Changed("max-epsilon") {
		if f.request.MaxEpsilon = &f.maxEpsilon; !(f.maxEpsilon >= 0 && f.maxEpsilon <= 1) {
			return fmt.Errorf("--max-epsilon must be from 0 to 1, not %v", f.maxEpsilon)
		}
	}
	if err := f.plot.validate(cmd, f.json); err != nil {
		return err
	}
	chosen, err := f.spec.load(cmd, args, &f.data)
	if err != nil {
		return err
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

	var specs []*report.Spec
	var outcome verdicts
	for i, name := range chosen.specs() {
		s, err := report.Check(cmd.Context(), name, evaluators[i], tube, f.request)
		if err != nil {
			return onData(f.tube, err)
		}
		if err := f.plot.add(cmd, s.Name, evaluators[i], tube); err != nil {
			return onData(f.tube, err)
		}
		evaluators[i] = nil // on a long trace its columns are worth freeing
		specs = append(specs, s)
		outcome.add(s.Verdict)
		outcome.anyUndefined = outcome.anyUndefined || s.Lacking()
	}
	if err := f.print(cmd, specs); err != nil {
		return err
	}
	if err := f.plot.write(cmd); err != nil {
		return err
	}
	return outcome.exit()
}

func (f *checkFlags) print(cmd *cobra.Command, specs []*report.Spec) error {
	out := cmd.OutOrStdout()
	for i, s := range specs {
		if !f.json {
			if i > 0 {
				fmt.Fprintln(out)
			}
			if err := s.Text(out, report.StyleFor(out)); err != nil {
				return err
			}
		}
		for _, warning := range s.Warnings() {
			warn(cmd, s.Name+": "+warning)
		}
	}
	if f.json {
		return report.JSON(out, specs)
	}
	return nil
}
