package fit_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit"
)

// cars simulates cars that brake from about 20 m/s, each at its own rate.
func cars(count int, seed uint64) reach.Samples {
	layout := reach.Layout{Names: []string{"distance", "speed"}, Times: []float64{0, 1, 2, 3}, Count: count}
	return fit.Simulate(layout, seed, func(random *rand.Rand, trajectory []float64) error {
		speed, braking := 20+random.NormFloat64(), 4+random.Float64()
		for i, t := range layout.Times {
			trajectory[2*i], trajectory[2*i+1] = speed*t-braking*t*t/2, speed-braking*t
		}
		return nil
	})
}

// Fit a tube to one batch of simulations, and certify it on another.
func Example() {
	ctx := context.Background()
	tube, _, err := fit.Tube(ctx, cars(1000, 1), fit.Options{})
	if err != nil {
		log.Fatal(err)
	}
	tube, certificate, err := fit.Certify(ctx, tube, cars(3000, 2), fit.CertifyOptions{})
	if err != nil {
		log.Fatal(err)
	}
	for _, warning := range certificate.Warnings {
		fmt.Println("warning:", warning)
	}
	g := certificate.Guarantee
	fmt.Printf("%d steps, %d misses in %d, ε = %.4f\n", tube.Len(), g.Misses, g.Samples, g.Epsilon)
	// Output:
	// 4 steps, 17 misses in 3000, ε = 0.0185
}

// Name the risk, and have the sets scaled to meet it.
func ExampleCertify_epsilon() {
	ctx := context.Background()
	tube, _, err := fit.Tube(ctx, cars(50, 1), fit.Options{Shape: fit.Box})
	if err != nil {
		log.Fatal(err)
	}
	_, _, err = fit.Certify(ctx, tube, cars(2000, 2), fit.CertifyOptions{Epsilon: 0.01})
	fmt.Println(err)

	_, certificate, err := fit.Certify(ctx, tube, cars(5000, 2), fit.CertifyOptions{Epsilon: 0.01})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("scaled by %.2f, ε = %.4f\n", certificate.Scale, certificate.Guarantee.Epsilon)
	// Output:
	// epsilon 0.01 at beta 1e-09 needs at least 2062 holdout trajectories, and there are 2000
	// scaled by 1.55, ε = 0.0098
}

func ExampleSplit() {
	training, holdout, err := fit.Split(cars(1000, 1), 600, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(training.Layout().Count, holdout.Layout().Count)
	// Output: 400 600
}

// The robustness here is that of "distance ≤ 55 at the last step". A program
// would rather call a compiled specification's evaluator.
func ExampleDirect() {
	margin := func(_ context.Context, trajectory *reach.Tube) (lower, upper float64, err error) {
		last, err := trajectory.Step(trajectory.Len() - 1)
		if err != nil {
			return 0, 0, err
		}
		least, most, err := last.Set.Range([]float64{1, 0})
		return 55 - most, 55 - least, err
	}
	result, err := fit.Direct(context.Background(), cars(1000, 1), cars(3000, 2), margin, fit.DirectOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("[%.2f, %.2f], ε = %.4f\n", result.Lower, result.Upper, result.Guarantee.Epsilon)
	// Output:
	// [5.40, 25.53], ε = 0.0097
}
