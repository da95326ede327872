package files_test

import (
	"context"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
)

// randomTrace has a million steps of two signals, rounded to so many digits.
func randomTrace(b *testing.B, digits int) *reach.Tube {
	random, unit := rand.New(rand.NewPCG(1, 2)), math.Pow10(digits)
	d := tube.Data{Names: list("x,y"), Columns: make([][]float64, 2)}
	for i := range 1_000_000 {
		d.Times = append(d.Times, float64(i)/100)
		for j := range d.Columns {
			d.Columns[j] = append(d.Columns[j], math.Round(random.Float64()*unit)/unit)
		}
	}
	return seal(b, d)
}

func randomEllipsoids(b *testing.B, steps, dim int) *reach.Tube {
	random := rand.New(rand.NewPCG(1, 2))
	var d tube.Data
	for step := range steps {
		e := convex.Description{Kind: convex.Ellipsoid, Vector: make([]float64, dim), Matrix: make([]float64, dim*dim)}
		for i := range dim {
			for j := range i + 1 {
				x := random.Float64()
				e.Matrix[i*dim+j], e.Matrix[j*dim+i] = x, x
			}
			e.Vector[i] = random.Float64()
			e.Matrix[i*dim+i] += float64(dim)
		}
		set, err := convex.New(e)
		if err != nil {
			b.Fatal(err)
		}
		d.Times, d.Sets = append(d.Times, float64(step)), append(d.Sets, set)
	}
	return seal(b, d)
}

func setBytes(b *testing.B, path string) {
	info, err := os.Stat(path)
	if err != nil {
		b.Fatal(err)
	}
	b.SetBytes(info.Size())
	b.ReportAllocs()
}

func BenchmarkReadTube(b *testing.B) {
	for _, c := range []struct {
		name string
		make func(*testing.B) *reach.Tube
	}{
		{"trace.csv", func(b *testing.B) *reach.Tube { return randomTrace(b, 17) }},
		{"6-digits.csv", func(b *testing.B) *reach.Tube { return randomTrace(b, 6) }},
		{"trace.bin", func(b *testing.B) *reach.Tube { return randomTrace(b, 17) }},
		{"ellipsoids.bin", func(b *testing.B) *reach.Tube { return randomEllipsoids(b, 10_000, 12) }},
		{"ellipsoids.json", func(b *testing.B) *reach.Tube { return randomEllipsoids(b, 10_000, 12) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			path := filepath.Join(b.TempDir(), c.name)
			if err := files.WriteTube(path, c.make(b)); err != nil {
				b.Fatal(err)
			}
			setBytes(b, path)
			for b.Loop() {
				if _, err := files.ReadTube(path, files.Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// noise is samples of the quadrotor's size.
type noise struct{}

func (noise) Layout() reach.Layout {
	l := reach.Layout{Dim: 12, Points: 1, Count: 1500}
	for i := range 20 {
		l.Times = append(l.Times, float64(i))
	}
	return l
}

func (n noise) Each(_ context.Context, visit func([]float64) error) error {
	l, random := n.Layout(), rand.New(rand.NewPCG(1, 2))
	trajectory := make([]float64, len(l.Times)*l.Dim)
	for range l.Count {
		for i := range trajectory {
			trajectory[i] = random.NormFloat64()
		}
		if err := visit(trajectory); err != nil {
			return err
		}
	}
	return nil
}

func BenchmarkSamples(b *testing.B) {
	for _, name := range []string{"runs.npy", "runs.npz", "runs.csv"} {
		b.Run(name, func(b *testing.B) {
			path := filepath.Join(b.TempDir(), name)
			if err := files.WriteSamples(b.Context(), path, noise{}); err != nil {
				b.Fatal(err)
			}
			setBytes(b, path)
			for b.Loop() {
				if err := openSamples(b, path, files.Options{Dt: 1}).Each(b.Context(), func([]float64) error { return nil }); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
