package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/pacstl/pacstl/cmd/internal/report"
)

func infoCommand() *cobra.Command {
	var spec specFlags
	var data dataFlags
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "info FILE",
		Short: "Describe a spec, a tube, a trace or samples",
		Long: `Describe a file. For a spec, show each atom's class and solver, the horizon and
the bytecode. For data, show its steps, variables and guarantee.`,
		Example: `  pacstl info specs/quadrotor.stl
  pacstl info specs/quadrotor.tube.bin`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 && spec.formulas == nil {
				return errors.New("name the file to describe")
			}
			if len(args) == 1 && isDataFile(args[0]) {
				return infoData(cmd, args[0], &data, asJSON)
			}
			chosen, err := spec.load(cmd, args, &data)
			if err != nil {
				return err
			}
			if len(spec.names) == 1 {
				chosen.options.Spec = spec.names[0]
			}
			plan, err := report.PlanOf(chosen.program, chosen.options)
			if err != nil {
				return err
			}
			if out := cmd.OutOrStdout(); !asJSON {
				return plan.Text(out, report.StyleFor(out))
			}
			return report.Encode(cmd.OutOrStdout(), plan)
		},
	}
	spec.registerChoice(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	data.registerSamples(cmd)
	return cmd
}
