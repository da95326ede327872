package tube

import (
	"errors"
	"slices"
)

// Skipped is a column of a table that could not be read as numbers. It is an
// error only for a spec that uses it.
type Skipped struct {
	Name   string
	Reason error // names the file, the line and the cause
	Gaps   *Gaps // nil unless the column is a signal that only lacks some values
}

func (d *Data) checkDim() error {
	if d.Dim() == 0 && !slices.ContainsFunc(d.Skipped, func(s Skipped) bool { return s.Gaps != nil }) {
		return errors.New("the tube has no dimensions")
	}
	return nil
}
