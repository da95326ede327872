// Train fits and certifies the tubes that the encounter embeds.
//
//	go run ./specs/vessel/encounter/train TUBE FORECAST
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
	"github.com/pacstl/pacstl/specs/vessel/encounter/internal/forecast"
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

// train fits a tube to the training, and certifies it on the holdout.
func train(ctx context.Context, training reach.Samples, o fit.BuildOptions) (*reach.Tube, error) {
	built, err := fit.Build(ctx, training, o)
	if err != nil {
		return nil, err
	}
	if warnings := built.Warnings(); len(warnings) > 0 {
		return nil, fmt.Errorf("the fit has warnings: %v", warnings)
	}
	return built.Tube, nil
}

// papersTube looks 2.5 s ahead, and is told nothing.
func papersTube(ctx context.Context) (*reach.Tube, error) {
	return train(ctx, vessel.VoyageSamples(training, 1, oftenEarly), fit.BuildOptions{Holdout: vessel.VoyageSamples(holdout, 4, anyTick)})
}

// forecastTube looks 16 s ahead, and is given the vessel's motion at time 0.
func forecastTube(ctx context.Context) (*reach.Tube, error) {
	return train(ctx, forecast.Samples(training, 5, oftenEarly), fit.BuildOptions{
		Holdout: forecast.Samples(holdout, 6, anyTick), Shape: new(fit.Ellipsoid), Given: new(0.0), Epsilon: 0.05,
	})
}

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Fatal("usage: train TUBE FORECAST")
	}
	for i, build := range []func(context.Context) (*reach.Tube, error){papersTube, forecastTube} {
		path := os.Args[1+i]
		tube, err := build(context.Background())
		if err == nil {
			err = files.WriteTube(path, tube)
		}
		if err != nil {
			log.Fatal(err)
		}
		g, _ := tube.Guarantee()
		fmt.Printf("%s: %d of %d holdout runs leave the tube: ε = %.6f\n", path, g.Misses, g.Samples, g.Epsilon)
	}
}
