// Encounter steers a ship past an oncoming vessel by the bounds of
// specs/vessel.stl: the pacSTL paper's second case study, in closed loop.
// Beside the paper's policies it has one that plans its heading and speed.
//
//	go run ./specs/vessel/encounter [-runs N] [-seed S] [-tube FILE] [-csv]
//
// It embeds the compiled specs and certified tubes, and links no parser.
// lookout.go and planner.go are the parts to copy into a control loop of your own, and
// docs/design/studies.md discusses the results.
package main

import (
	"bufio"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"slices"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/specs/vessel"
)

type options struct {
	runs int
	seed uint64
	tube string
	csv  bool
}

func main() {
	var o options
	flag.IntVar(&o.runs, "runs", 1, "encounters to sail under each policy")
	flag.Uint64Var(&o.seed, "seed", 1, "seed of the first encounter")
	flag.StringVar(&o.tube, "tube", "", "tube `file` for the paper's policies, in place of the embedded one")
	flag.BoolVar(&o.csv, "csv", false, "write every tick as CSV, in place of the summary")
	flag.Parse()
	log.SetFlags(0)
	if flag.NArg() > 0 {
		log.Fatalf("encounter: unexpected argument %q; see -help", flag.Arg(0))
	}
	if err := run(context.Background(), os.Stdout, o); err != nil {
		log.Fatal("encounter: ", err)
	}
}

func run(ctx context.Context, w io.Writer, o options) error {
	if o.runs < 1 {
		return errors.New("-runs must be at least 1")
	}
	tube, err := loadTube(o.tube)
	if err != nil {
		return err
	}
	policies, err := newPolicies(tube)
	if err != nil {
		return err
	}
	if o.csv {
		return writeTicks(ctx, w, policies, o)
	}
	tallies, err := study(ctx, policies, o.seed, o.runs)
	if err != nil {
		return err
	}
	return printTallies(w, tallies)
}

// loadTube returns the tube at path, or the embedded one if that is empty.
func loadTube(path string) (*reach.Tube, error) {
	if path == "" {
		return files.DecodeTube("encounter.tube.bin", encounterTube, files.Options{})
	}
	tube, err := files.ReadTube(path, files.Options{})
	if err != nil {
		return nil, err
	}
	// The ego's plan and the hull's corners are matched to the tube by position.
	want := vessel.Samples(0, 0).Layout()
	fits := tube.Len() == len(want.Times) && slices.Equal(tube.Names(), want.Names)
	for i, time := range want.Times {
		step, err := tube.Step(i)
		fits = fits && err == nil && step.Time == time
	}
	if !fits {
		return nil, fmt.Errorf("%s: the tube must have the variables %v at the times %v", path, want.Names, want.Times)
	}
	return tube, nil
}

func writeTicks(ctx context.Context, w io.Writer, policies []policy, o options) error {
	out := bufio.NewWriter(w)
	fmt.Fprintln(out, "seed,policy,t,lower,upper,evading,ego_x,ego_y,vessel_x,vessel_y")
	for n := range uint64(o.runs) {
		voyage := newVoyage(o.seed + n)
		for _, p := range policies {
			ticks, err := sail(ctx, p, voyage)
			if err != nil {
				return err
			}
			for i, t := range ticks {
				fmt.Fprintf(out, "%d,%s,%g,%g,%g,%t,%.4f,%.4f,%.4f,%.4f\n", o.seed+n, p.name, float64(i)*vessel.Period,
					t.Lower, t.Upper, t.order.evading, t.own.x, t.own.y, t.other.Pose[0], t.other.Pose[1])
			}
		}
	}
	return out.Flush()
}
