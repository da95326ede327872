// Package program is what a runtime.Program holds, laid open to the packages
// under runtime.
package program

import (
	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/source/spelling"
)

// Data is a program's content, which nothing may change.
type Data struct {
	code.Program
	Seconds bool // the text states a unit of time, so its times are seconds

	byName map[string]code.Spec
}

// Sealed is a verified Data that cannot be reached from outside this module.
// runtime.Program is defined as this type, so pointers to the two convert freely.
type Sealed struct{ data Data }

// Seal returns p, which must have been verified.
func Seal(p *code.Program) *Sealed {
	d := Data{*p, spelling.StatesTimeUnit(p.Source.Text), make(map[string]code.Spec, len(p.Specs))}
	for _, s := range p.Specs {
		d.byName[s.Name] = s
	}
	return &Sealed{d}
}

// Open returns the content, which is empty for nil.
func Open(s *Sealed) *Data {
	if s == nil {
		return new(Data)
	}
	return &s.data
}

// Spec returns the code of the spec called name alone, or nil if there is none.
// If there is only one spec, name may be empty.
func (d *Data) Spec(name string) *code.Program {
	if name == "" && len(d.Specs) == 1 {
		return d.Extract(d.Specs[0])
	}
	if s, ok := d.byName[name]; ok {
		return d.Extract(s)
	}
	return nil
}
