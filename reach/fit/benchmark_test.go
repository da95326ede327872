package fit_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/specs/quadrotor"
)

// loaded is samples in memory, so that a benchmark times neither a disk nor a simulator.
type loaded struct {
	layout reach.Layout
	values []float64
}

func (l loaded) Layout() reach.Layout { return l.layout }

func (l loaded) Each(_ context.Context, visit func([]float64) error) error {
	for trajectory := range slices.Chunk(l.values, len(l.values)/l.layout.Count) {
		if err := visit(trajectory); err != nil {
			return err
		}
	}
	return nil
}

// load reads the samples from the given step on.
func load(b *testing.B, samples reach.Samples, firstStep int) loaded {
	l := loaded{layout: samples.Layout()}
	l.layout.Times = l.layout.Times[firstStep:]
	l.values = make([]float64, 0, l.layout.Count*len(l.layout.Times)*l.layout.Dim)
	if err := samples.Each(b.Context(), func(trajectory []float64) error {
		l.values = append(l.values, trajectory[firstStep*l.layout.Dim:]...)
		return nil
	}); err != nil {
		b.Fatal(err)
	}
	return l
}

func benchmarkTube(b *testing.B, training reach.Samples) {
	for b.Loop() {
		if _, report, err := fit.Tube(b.Context(), training, fit.Options{}); err != nil || report.Warnings != nil {
			b.Fatal(report.Warnings, err)
		}
	}
}

// BenchmarkFit fits steps 1 to 19 of 1500 quadrotor flights: the paper's, if
// PACSTL_REFERENCE names their folder.
func BenchmarkFit(b *testing.B) {
	training := quadrotor.Samples(1500, 1)
	if folder := os.Getenv("PACSTL_REFERENCE"); folder != "" {
		var err error
		if training, err = files.OpenSamples(filepath.Join(folder, "quadrotor-train.npy"), files.Options{Dt: 0.25}); err != nil {
			b.Fatal(err)
		}
	}
	benchmarkTube(b, load(b, training, 1))
}

func BenchmarkFitTrajectories(b *testing.B) {
	for _, count := range []int{1500, 15000, 150000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) { benchmarkTube(b, load(b, quadrotor.Samples(count, 1), 0)) })
	}
}

// BenchmarkFitDimensions fits 20 steps of 1500 normal trajectories.
func BenchmarkFitDimensions(b *testing.B) {
	for _, dim := range []int{12, 50} {
		b.Run(fmt.Sprint(dim), func(b *testing.B) {
			layout := reach.Layout{Times: quadrotor.Samples(0, 0).Layout().Times, Dim: dim, Count: 1500}
			benchmarkTube(b, load(b, fit.Simulate(layout, 1, func(random *rand.Rand, trajectory []float64) error {
				for i := range trajectory {
					trajectory[i] = random.NormFloat64()
				}
				return nil
			}), 0))
		})
	}
}

func BenchmarkCertify(b *testing.B) {
	tube, _, err := fit.Tube(b.Context(), quadrotor.Samples(1500, 1), fit.Options{})
	if err != nil {
		b.Fatal(err)
	}
	for _, count := range []int{1500, 15000, 150000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			holdout := load(b, quadrotor.Samples(count, 2), 0)
			for b.Loop() {
				if _, _, err := fit.Certify(b.Context(), tube, holdout, fit.CertifyOptions{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// BenchmarkAutoModes fits and certifies 3000 runs of 200 steps and 4 signals: a
// body that circles at a speed and phase of its own, and its velocity.
func BenchmarkAutoModes(b *testing.B) {
	layout := reach.Layout{Dim: 4, Count: 3000}
	for step := range 200 {
		layout.Times = append(layout.Times, float64(step)/20)
	}
	runs := load(b, fit.Simulate(layout, 1, func(random *rand.Rand, trajectory []float64) error {
		speed, angle := 0.9+0.2*random.Float64(), 2*math.Pi*random.Float64()
		for state := range slices.Chunk(trajectory, 4) {
			angle += speed/20 + 0.002*random.NormFloat64()
			sin, cos := math.Sincos(angle)
			state[0], state[1], state[2], state[3] = cos+0.01*random.NormFloat64(), sin+0.01*random.NormFloat64(), -speed*sin, speed*cos
		}
		return nil
	}), 0)
	var built fit.Built
	var err error
	for b.Loop() {
		if built, err = fit.Build(b.Context(), runs, fit.BuildOptions{Modes: fit.AutoModes}); err != nil {
			b.Fatal(err)
		}
	}
	path := filepath.Join(b.TempDir(), "tube.bin")
	if err := files.WriteTube(path, built.Tube); err != nil {
		b.Fatal(err)
	}
	file, err := os.Stat(path)
	if err != nil {
		b.Fatal(err)
	}
	b.ReportMetric(float64(built.Tube.Modes()), "modes")
	b.ReportMetric(float64(file.Size())/1e6, "MB")
}
