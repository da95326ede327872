package datafile

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files/internal/npy"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// WriteSamples writes s in the format of path's extension, or as CSV to standard output for "-".
func WriteSamples(ctx context.Context, path string, s reach.Samples) error {
	l := s.Layout()
	if l.Dim < 1 || l.Points < 1 || l.Count < 1 || len(l.Times) == 0 || l.Names != nil && len(l.Names) != l.Dim {
		return cannotWrite(path, errors.New("the samples are empty, or their layout is not consistent"))
	}
	w := sampleWriter{path, s, l}
	write := w.array
	switch extension := extensionOf(path); {
	case extension == ".npz":
		write = w.archive
	case extension == ".csv" || path == "-":
		if err := w.fitsTable(); err != nil {
			return cannotWrite(path, fmt.Errorf("CSV cannot hold %w; write .npz", err))
		}
		write = w.table
	case extension != ".npy" && extension != "":
		return cannotWrite(path, errors.New("samples are written as .npy, .npz or .csv; pacstl fit makes a tube of them"))
	}
	return writeFile(path, func(out io.Writer) error { return write(ctx, out) })
}

type sampleWriter struct {
	path    string
	samples reach.Samples
	layout  reach.Layout
}

// each writes what encode makes of each trajectory, and holds the samples to
// their layout, since a header has promised it.
func (w sampleWriter) each(ctx context.Context, out io.Writer, encode func(b []byte, run int, trajectory []float64) []byte) error {
	l, run := w.layout, 0
	var b []byte
	err := w.samples.Each(ctx, func(trajectory []float64) error {
		if size := len(l.Times) * l.Points * l.Dim; len(trajectory) != size {
			return cannotWrite(w.path, fmt.Errorf("trajectory %d has %d numbers, not %d", run, len(trajectory), size))
		}
		if i := slices.IndexFunc(trajectory, notFinite); i >= 0 {
			return cannotWrite(w.path, fmt.Errorf("trajectory %d holds %v, which is not a finite number", run, trajectory[i]))
		}
		b, run = encode(b[:0], run, trajectory), run+1
		if _, err := out.Write(b); err != nil {
			return err
		}
		return ctx.Err()
	})
	if err == nil && run != l.Count {
		return cannotWrite(w.path, fmt.Errorf("there are %d trajectories, not the %d of their layout", run, l.Count))
	}
	return err
}

func (w sampleWriter) array(ctx context.Context, out io.Writer) error {
	l := w.layout
	shape := []int{l.Count, len(l.Times), l.Points, l.Dim}
	if l.Points == 1 {
		shape = slices.Delete(shape, 2, 3)
	}
	if _, err := out.Write(npy.AppendHeader(nil, shape...)); err != nil {
		return err
	}
	return w.each(ctx, out, func(b []byte, _ int, trajectory []float64) []byte { return npy.AppendFloats(b, trajectory) })
}

func (w sampleWriter) archive(ctx context.Context, out io.Writer) error {
	archive := zip.NewWriter(out)
	add := func(name string, content []byte) (io.Writer, error) {
		member, err := archive.CreateHeader(&zip.FileHeader{Name: name + ".npy"}) // stored: measured numbers hardly shrink
		if err == nil {
			_, err = member.Write(content)
		}
		return member, err
	}
	l := w.layout
	if _, err := add(timeName(l.TimeUnit), npy.AppendFloats(npy.AppendHeader(nil, len(l.Times)), l.Times)); err != nil {
		return err
	}
	if l.Preparation.Cut {
		if _, err := add(cutKey, npy.AppendFloats(npy.AppendHeader(nil, 1), []float64{1})); err != nil {
			return err
		}
	}
	if l.Names != nil {
		if _, err := add("names", npy.AppendStrings(nil, l.Names)); err != nil {
			return err
		}
	}
	member, err := add("samples", nil)
	if err != nil {
		return err
	}
	if err := w.array(ctx, member); err != nil {
		return err
	}
	return archive.Close()
}

func (w sampleWriter) header() []string {
	header := []string{"run", timeName(w.layout.TimeUnit)}
	if w.layout.Points > 1 {
		header = append(header, "point")
	}
	return append(header, namesOf(w.layout.Names, w.layout.Dim)...)
}

func (w sampleWriter) fitsTable() error {
	if i := slices.IndexFunc(w.layout.Names, isPointName); i >= 0 {
		return fmt.Errorf("a state named %s", w.layout.Names[i])
	}
	return fitsHeader(w.header())
}

func (w sampleWriter) table(ctx context.Context, out io.Writer) error {
	if _, err := out.Write(appendHeader(nil, w.header())); err != nil {
		return err
	}
	l := w.layout
	return w.each(ctx, out, func(b []byte, run int, trajectory []float64) []byte {
		for row := range len(l.Times) * l.Points {
			b = strconv.AppendInt(b, int64(run), 10)
			if b = table.AppendNumber(append(b, ','), l.Times[row/l.Points]); l.Points > 1 {
				b = strconv.AppendInt(append(b, ','), int64(row%l.Points), 10)
			}
			for _, x := range trajectory[row*l.Dim : (row+1)*l.Dim] {
				b = table.AppendNumber(append(b, ','), x)
			}
			b = append(b, '\n')
		}
		return b
	})
}
