//go:build cgo

package main

// #include "private.h"
import "C"

import (
	"context"
	"unsafe"

	"github.com/pacstl/pacstl/bindings/internal/handle"
	"github.com/pacstl/pacstl/runtime"
)

type monitor struct {
	*runtime.Monitor
	updates  []C.pacstl_update // in C's memory
	warned   int               // how many of the monitor's warnings have been given
	warnings warningText
}

var monitors = handle.Table[*monitor]{Kind: "monitor"}

func withMonitor(h C.pacstl_monitor, use func(*monitor) error) C.pacstl_status {
	return guard(func() error { return monitors.Use(uint64(h.id), use) })
}

//export pacstl_monitor_new
func pacstl_monitor_new(h C.pacstl_program, p *C.const_options, names *C.const_name, dim C.size_t, out *C.pacstl_monitor) C.pacstl_status {
	return create(out, func() (uint64, error) {
		program, err := programs.Get(uint64(h.id))
		if err != nil {
			return 0, err
		}
		o, err := options(p)
		if err != nil {
			return 0, err
		}
		list, err := texts("names", (**C.char)(unsafe.Pointer(names)), dim)
		if err != nil {
			return 0, err
		}
		m, err := program.NewMonitor(o)
		if err == nil && list != nil {
			err = m.UseNames(list...)
		}
		if err != nil {
			return 0, err
		}
		return monitors.Add(&monitor{Monitor: m}), nil
	})
}

//export pacstl_monitor_set_input
func pacstl_monitor_set_input(h C.pacstl_monitor, name *C.const_char, value C.double) C.pacstl_status {
	return withMonitor(h, func(m *monitor) error { return setInput(m.Input, name, float64(value)) })
}

//export pacstl_monitor_push
func pacstl_monitor_push(h C.pacstl_monitor, time C.double, p *C.const_double, dim C.size_t, out *C.pacstl_updates) C.pacstl_status {
	return advance(h, out, func(m *monitor) ([]runtime.Update, error) {
		state, err := numbers("state", p, dim)
		if err != nil {
			return nil, err
		}
		return m.Push(context.Background(), float64(time), state...)
	})
}

//export pacstl_monitor_close
func pacstl_monitor_close(h C.pacstl_monitor, out *C.pacstl_updates) C.pacstl_status {
	return advance(h, out, func(m *monitor) ([]runtime.Update, error) { return m.Close(), nil })
}

// advance gives the caller the updates from step, and the warnings that are new.
func advance(h C.pacstl_monitor, out *C.pacstl_updates, step func(*monitor) ([]runtime.Update, error)) C.pacstl_status {
	if out != nil {
		*out = C.pacstl_updates{}
	}
	return withMonitor(h, func(m *monitor) error {
		if out == nil {
			return isNull("updates")
		}
		updates, err := step(m)
		if err != nil {
			return err
		}
		if len(updates) > len(m.updates) {
			free(unsafe.SliceData(m.updates))
			m.updates = allocate[C.pacstl_update](2 * len(updates))
		}
		for i, u := range updates {
			m.updates[i] = C.pacstl_update{
				time: C.double(u.Time), lower: C.double(u.Lower), upper: C.double(u.Upper),
				verdict: C.pacstl_verdict(u.Verdict), is_final: flag(u.Final),
			}
		}
		warnings := m.Warnings()
		*out = C.pacstl_updates{count: C.size_t(len(updates)), items: unsafe.SliceData(m.updates), warnings: m.warnings.set(warnings[m.warned:])}
		m.warned = len(warnings)
		return nil
	})
}

//export pacstl_monitor_free
func pacstl_monitor_free(h C.pacstl_monitor) C.pacstl_status {
	return guard(func() error {
		return monitors.Remove(uint64(h.id), func(m *monitor) {
			free(unsafe.SliceData(m.updates))
			m.warnings.set(nil)
		})
	})
}
