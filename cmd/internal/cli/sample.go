package cli

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/specs/obstacle"
	"github.com/pacstl/pacstl/specs/quadrotor"
	"github.com/pacstl/pacstl/specs/vessel"
)

var simulators = map[string]func(count int, seed uint64) reach.Samples{
	"quadrotor": quadrotor.Samples,
	"vessel":    vessel.Samples,
	"obstacle":  obstacle.Samples,
}

// maxSampleCount is far beyond any study: a quadrotor's file would take 190 GB.
const maxSampleCount = 100_000_000

func sampleCommand() *cobra.Command {
	var (
		count  int
		seed   uint64
		output string
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "sample quadrotor|vessel|obstacle -n N -o FILE",
		Short: "Simulate trajectories of a built-in example",
		Long: `Simulate trajectories of the paper's quadrotor or vessel, or of a robot that passes
an obstacle on either side, to try fit, certify and direct on. A seed always gives
the same trajectories, so training and holdout need different seeds.

The file's extension sets its format. .npz and .csv keep the names and times;
.npy holds only the numbers.`,
		Example: `  pacstl sample quadrotor -n 1500 --seed 1 -o train.npz
  pacstl sample quadrotor -n 1500 --seed 2 -o holdout.npz`,
		ValidArgs: []string{"quadrotor", "vessel", "obstacle"},
		RunE: func(cmd *cobra.Command, args []string) error {
			name := strings.Join(args, " ")
			simulate, ok := simulators[name]
			if !ok {
				return fmt.Errorf("there is no simulator %q; choose quadrotor, vessel or obstacle", name)
			}
			if count < 1 || count > maxSampleCount {
				return fmt.Errorf("-n is %d; it must be from 1 to %d", count, maxSampleCount)
			}
			samples := simulate(count, seed)
			progress, wipe := showProgress(cmd, "simulating")
			err := files.WriteSamples(cmd.Context(), output, watchedSamples{samples, progress})
			if wipe(); err != nil {
				return err
			}
			return reportSamples(cmd, samples.Layout(), seed, output, asJSON)
		},
	}
	flags := cmd.Flags()
	flags.IntVarP(&count, "count", "n", 0, "simulate `N` trajectories")
	flags.Uint64Var(&seed, "seed", 1, "seed `S` of the random numbers")
	flags.StringVarP(&output, "output", "o", "", "write them to `FILE` (.npz, .npy or .csv)")
	flags.BoolVar(&asJSON, "json", false, "print JSON")
	requireFlags(cmd, "count", "output")
	return cmd
}

func reportSamples(cmd *cobra.Command, layout reach.Layout, seed uint64, output string, asJSON bool) error {
	out := reportWriter(cmd, output)
	if asJSON {
		return report.Encode(out, struct {
			File    string    `json:"file"`
			Samples int       `json:"samples"`
			Seed    uint64    `json:"seed"`
			Names   []string  `json:"names"`
			Times   []float64 `json:"times"`
			Points  int       `json:"points"`
		}{output, layout.Count, seed, layout.Names, layout.Times, layout.Points})
	}
	message := fmt.Sprintf("Wrote %s of %d steps to %s (seed %d).\n", text.Count(layout.Count, "trajectory"), len(layout.Times), text.Printable(output), seed)
	if strings.EqualFold(filepath.Ext(output), ".npy") {
		message += fmt.Sprintf("A .npy file has no names or times; read it with --dt %v --names %s\n", layout.Times[1]-layout.Times[0], strings.Join(layout.Names, ","))
		if layout.Times[0] != 0 {
			message += fmt.Sprintf("That puts the first step at 0, not at %v; a .npz file keeps the true times.\n", layout.Times[0])
		}
	}
	_, err := fmt.Fprint(out, message)
	return err
}

// watchedSamples reports how far each reading has come.
type watchedSamples struct {
	reach.Samples
	progress func(done float64) // may be nil
}

func (s watchedSamples) Each(ctx context.Context, visit func([]float64) error) error {
	done, total := 0.0, float64(s.Layout().Count)
	return s.Samples.Each(ctx, func(trajectory []float64) error {
		if done++; s.progress != nil {
			s.progress(done / total)
		}
		return visit(trajectory)
	})
}
