package fit

import (
	"context"
	"slices"

	"github.com/pacstl/pacstl/reach"
)

// memory is samples that are held in one array.
type memory struct {
	layout reach.Layout
	values []float64
}

func (m *memory) Layout() reach.Layout { return m.layout }

func (m *memory) Each(_ context.Context, visit func([]float64) error) error {
	for trajectory := range slices.Chunk(m.values, len(m.values)/m.layout.Count) {
		if err := visit(trajectory); err != nil {
			return err
		}
	}
	return nil
}

// keep makes s read from memory, if its trajectories take at most half of so
// many values. Files may take far longer to parse than to fit.
func (s *source) keep(ctx context.Context, held int) error {
	if float64(s.layout.Count)*float64(s.length) > float64(held/2) {
		return nil
	}
	m := &memory{s.layout, make([]float64, 0, s.layout.Count*s.length)}
	err := s.eachRun(ctx, func(_ int, r *run) error {
		m.values = append(m.values, r.whole...)
		return nil
	})
	s.samples = m
	return err
}

// aside is the trajectories of a source that are set aside from a trial.
type aside struct{ whole *source }

func (a aside) Layout() reach.Layout {
	l := a.whole.layout
	l.Count /= asideEvery
	return l
}

func (a aside) Each(ctx context.Context, visit func([]float64) error) error {
	return a.whole.each(ctx, func(i int, trajectory []float64) error {
		if !isAside(i) {
			return nil
		}
		return visit(trajectory)
	})
}
