// Train fits and certifies the tube that the encounter embeds.
//
//	go run ./specs/vessel/encounter/train FILE
package main

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"os"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/specs/vessel"
)

const (
	holdout   = 1500 // as in the paper
	training  = 4500 // the paper's 1500 for each case of oftenEarly
	allTicks  = 150  // about an encounter's length
	fastTicks = 10   // the vessel sheds two thirds of its excess speed in these
)

// anyTick draws the holdout's ticks, and so says what the guarantee is about.
func anyTick(random *rand.Rand) int { return random.IntN(allTicks) }

// oftenEarly draws the training's ticks. The fast start is brief, so with anyTick
// the misses would crowd there, just where the cautious policy decides. The
// guarantee asks nothing of how the training is drawn.
func oftenEarly(random *rand.Rand) int {
	switch random.IntN(3) {
	case 0:
		return 0
	case 1:
		return random.IntN(fastTicks)
	}
	return anyTick(random)
}

func train(ctx context.Context) (*reach.Tube, fit.Certificate, error) {
	tube, report, err := fit.Tube(ctx, vessel.VoyageSamples(training, 1, oftenEarly), fit.Options{})
	if err != nil {
		return nil, fit.Certificate{}, err
	}
	tube, certificate, err := fit.Certify(ctx, tube, vessel.VoyageSamples(holdout, 4, anyTick), fit.CertifyOptions{})
	certificate.Warnings = append(report.Warnings, certificate.Warnings...)
	return tube, certificate, err
}

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: train FILE")
	}
	tube, certificate, err := train(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	for _, warning := range certificate.Warnings {
		log.Print("warning: ", warning)
	}
	if err := files.WriteTube(os.Args[1], tube); err != nil {
		log.Fatal(err)
	}
	g := certificate.Guarantee
	fmt.Printf("%d of %d holdout runs leave the tube: ε = %.6f\n", g.Misses, g.Samples, g.Epsilon)
	for i, step := range certificate.Steps {
		fmt.Printf("at %g s, %d do: ε = %.6f\n", float64(i+1)*vessel.Period, step.Misses, step.Epsilon)
	}
}
