package tube

import "errors"

// Skipped is a column of a table that could not be read as numbers. It is an
// error only for a spec that uses it.
type Skipped struct {
	Name   string
	Reason error // names the file, the line and the cause
}

func (d *Data) checkDim() error {
	if d.Dim() == 0 {
		return errors.New("the tube has no dimensions")
	}
	return nil
}
