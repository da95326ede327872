//go:build cgo

package main

// These functions are for the Python package alone, and are not in pacstl.h. Python
// sees Ctrl-C only between calls, so long work runs as a job that it waits for in
// short calls.

// #include "private.h"
import "C"

import (
	"context"
	"encoding/json"
	"time"
	"unsafe"

	"github.com/pacstl/pacstl/bindings/internal/handle"
	"github.com/pacstl/pacstl/bindings/internal/request"
)

// patience is the longest that a call keeps Python waiting.
const patience = 50 * time.Millisecond

type job struct {
	buffers *request.Buffers
	cancel  context.CancelFunc
	done    chan struct{} // closed once reply and err are set
	reply   *request.Reply
	err     error
	parts   []C.pacstl_bytes // in C's memory
}

var jobs = handle.Table[*job]{Kind: "job"}

// The first buffer is the request's JSON. The others are lent until the job is freed.
//
//export pacstl_private_start
func pacstl_private_start(program C.pacstl_program, on C.pacstl_tube, p *C.pacstl_bytes, count C.size_t, out *C.pacstl_job) C.pacstl_status {
	return create(out, func() (uint64, error) {
		var buffers [][]byte
		for _, b := range unsafe.Slice(p, count) {
			buffers = append(buffers, unsafe.Slice((*byte)(b.data), b.size))
		}
		r, err := request.Parse(buffers[0])
		if err == nil && program.id != 0 {
			r.Program, err = programs.Get(uint64(program.id))
		}
		if err != nil {
			return 0, err
		}
		if on.id != 0 {
			t, err := tubes.Get(uint64(on.id))
			if err != nil {
				return 0, err
			}
			r.Tube = t.Tube
		}
		r.Buffers = request.Lend(buffers[1:])
		ctx, cancel := context.WithCancel(context.Background())
		j := &job{buffers: r.Buffers, cancel: cancel, done: make(chan struct{})}
		go func() {
			defer close(j.done)
			j.err = recovered(func() (err error) {
				j.reply, err = r.Run(ctx)
				return err
			})
		}()
		return jobs.Add(j), nil
	})
}

//export pacstl_private_wait
func pacstl_private_wait(h C.pacstl_job, out *C.pacstl_reply) C.pacstl_status {
	return guard(func() error {
		return jobs.Use(uint64(h.id), func(j *job) error {
			select {
			case <-time.After(patience):
				return nil
			case <-j.done:
			}
			if j.err != nil {
				return j.err
			}
			head, err := json.Marshal(j.reply)
			if err != nil {
				return err
			}
			j.parts = allocate[C.pacstl_bytes](1 + len(j.reply.Buffers))
			for i, part := range append([][]byte{head}, j.reply.Buffers...) {
				j.parts[i] = C.pacstl_bytes{data: C.CBytes(part), size: C.size_t(len(part))}
			}
			out.count, out.parts = C.size_t(len(j.parts)), &j.parts[0]
			if j.reply.Program != nil {
				out.program.id = C.uint64_t(programs.Add(j.reply.Program))
			}
			if j.reply.Tube != nil {
				out.tube.id = C.uint64_t(tubes.Add(&tube{Tube: j.reply.Tube}))
			}
			return nil
		})
	})
}

// Freeing a job that still runs cancels it.
//
//export pacstl_private_free
func pacstl_private_free(h C.pacstl_job) C.pacstl_status {
	return guard(func() error {
		return jobs.Remove(uint64(h.id), func(j *job) {
			j.cancel()
			j.buffers.TakeBack()
			for _, part := range j.parts {
				C.free(part.data)
			}
			free(unsafe.SliceData(j.parts))
		})
	})
}

// This is pacstl_evaluator_eval, but fails if that takes longer than patience.
//
//export pacstl_private_eval_briefly
func pacstl_private_eval_briefly(h C.pacstl_evaluator, on C.pacstl_tube, out *C.pacstl_result) C.pacstl_status {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	return eval(ctx, h, on, out)
}
