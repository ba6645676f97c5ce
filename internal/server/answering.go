package server

import (
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"spate/internal/analysis/result"
	"spate/internal/question"
)

const (
	keptAnswers   = 24
	answersAtOnce = 2
)

// answerJob is a question that was put to a run. Its answer and err are set once done is closed.
type answerJob struct {
	key, run string
	question question.Question
	input    question.Input
	cancel   context.CancelFunc
	started  atomic.Bool
	percent  atomic.Int64
	done     chan struct{}
	answer   *question.Answer
	err      error
}

// await reports whether the job has ended, once it has or ctx has.
func (i *answerJob) await(ctx context.Context) bool {
	select {
	case <-i.done:
	case <-ctx.Done():
	}
	return i.ended()
}

func (i *answerJob) ended() bool {
	select {
	case <-i.done:
		return true
	default:
		return false
	}
}

// questionRunner works out answers in the background, a few at a time, and keeps the latest with their
// uploads. Work on a job stops when it is dropped.
type questionRunner struct {
	questions []question.Question
	// patience is how long a form waits for its answer before it leads to a page of progress.
	patience  time.Duration
	opening   sync.Mutex
	inquiries *lru.Cache[string, *answerJob]
	turns     chan struct{}
}

func newQuestionRunner() *questionRunner {
	inquiries, err := lru.NewWithEvict(keptAnswers, func(_ string, i *answerJob) { i.cancel() })
	if err != nil {
		panic(err) // Only a size below 1 is refused.
	}
	return &questionRunner{questions: question.All, patience: 1500 * time.Millisecond, inquiries: inquiries, turns: make(chan struct{}, answersAtOnce)}
}

// inquiryKey is a hash of all that decides an answer.
func inquiryKey(run string, q question.Question, in question.Input) string {
	hash := sha256.New()
	fmt.Fprintln(hash, run, q.Name, in.Values.Encode())
	for _, field := range slices.Sorted(maps.Keys(in.Files)) {
		fmt.Fprintf(hash, "%s %q %x\n", field, in.Files[field].Name, sha256.Sum256(in.Files[field].Data))
	}
	return fmt.Sprintf("%.16x", hash.Sum(nil))
}

// find returns a job of that run and question, if it is still kept.
func (d *questionRunner) find(run string, q question.Question, key string) (*answerJob, bool) {
	i, ok := d.inquiries.Get(key)
	return i, ok && i.run == run && i.question.Name == q.Name
}

// open starts on an answer, unless the same one is known or under way.
func (d *questionRunner) open(ctx context.Context, run string, r *result.Result, q question.Question, in question.Input) *answerJob {
	key := inquiryKey(run, q, in)
	d.opening.Lock()
	defer d.opening.Unlock()
	if i, ok := d.inquiries.Get(key); ok && (!i.ended() || i.err == nil) {
		return i
	}
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	i := &answerJob{key: key, run: run, question: q, input: in, cancel: cancel, done: make(chan struct{})}
	d.inquiries.Add(key, i)
	go d.work(ctx, i, r)
	return i
}

func (d *questionRunner) work(ctx context.Context, i *answerJob, r *result.Result) {
	defer close(i.done)
	defer i.cancel()
	// No handler can recover from a panic in this goroutine.
	defer func() {
		if p := recover(); p != nil {
			i.err = fmt.Errorf("panic: %v\n%s", p, debug.Stack())
		}
	}()
	select {
	case d.turns <- struct{}{}:
		defer func() { <-d.turns }()
		i.started.Store(true)
		i.answer, i.err = i.question.Respond(ctx, r, i.input, func(fraction float64) { i.percent.Store(int64(100 * fraction)) })
	case <-ctx.Done():
		i.err = ctx.Err()
	}
}
