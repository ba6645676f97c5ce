package server

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"slices"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"spate/internal/analysis/result"
	"spate/internal/fault"
	"spate/internal/phrase"
	"spate/internal/question"
	"spate/internal/store"
	"spate/web/templates"
)

const (
	questionsPath = "/questions"
	// maxShownRows is how much of an answer's table a page shows.
	maxShownRows = 200
	// maxAddress bounds the entries that an answer's address carries.
	maxAddress = 4000
)

func questionsTab(s resultView) templ.Component {
	var offers []templates.Offer
	for _, q := range question.All {
		if !s.result.Traits().Network && q.Obstacle(s.result) != "" {
			continue
		}
		offers = append(offers, templates.Offer{Question: q.For(s.result), Href: s.at.path + questionsPath + "/" + q.Name, Obstacle: q.Obstacle(s.result)})
	}
	return templates.QuestionsTab(offers)
}

// topic is a question and the finished run to which it is put.
type topic struct {
	run      store.Run
	result   *result.Result
	question question.Question
}

func (t topic) path() string {
	return templates.RunPath(t.run.ID) + questionsPath + "/" + t.question.Name
}

// address returns that of a job's page. It carries the entries, so that a bookmark outlives the answer.
func (t topic) address(i *answerJob) string {
	if address := withQuery(t.path()+"/"+i.key, i.input.Values); len(address) <= maxAddress {
		return address
	}
	return t.path() + "/" + i.key
}

// withTopic hands a handler the run and the question that the route names.
func (s *server) withTopic(h func(echo.Context, topic) error) echo.HandlerFunc {
	return s.withRun(func(c echo.Context, run store.Run) error {
		i := slices.IndexFunc(s.runner.questions, func(q question.Question) bool { return q.Name == c.Param("question") })
		switch {
		case i < 0:
			return store.ErrNotFound
		case run.Status != store.Done:
			return noResults(run)
		}
		r, err := s.result(c.Request().Context(), run.ID)
		if err != nil {
			return err
		}
		return h(c, topic{run, r, s.runner.questions[i].For(r)})
	})
}

// page starts a question's page, with these entries in its form.
func (t topic) page(entries url.Values) templates.QuestionPage {
	entries = t.question.Entries(entries)
	return templates.QuestionPage{
		Question: t.question, Path: t.path(), Obstacle: t.question.Obstacle(t.result),
		Stations: t.result.Data.Stations, Values: entries, Maps: t.pickerMaps(entries),
	}
}

// pageOf starts the page of a job, whose uploads its form can use again.
func (t topic) pageOf(i *answerJob) templates.QuestionPage {
	page := t.page(i.input.Values)
	page.Key, page.Files = i.key, i.input.Files
	return page
}

func (t topic) render(c echo.Context, status int, page templates.QuestionPage) error {
	at := place{path: templates.RunPath(t.run.ID)}
	frame := resultsPage(t.run, t.result, at, questionsPath)
	frame.Title, frame.Refresh = t.question.Title, page.Progress != nil
	return render(c, status, templates.Results(frame, templates.QuestionTab(page, frame.Tab)))
}

func showQuestion(c echo.Context, t topic) error {
	return t.render(c, http.StatusOK, t.page(c.QueryParams()))
}

// ask starts on an answer and leads to it. What is refused at once is refused here.
func (s *server) ask(c echo.Context, t topic) error {
	in, err := s.questionInput(c, t)
	if problem, ok := fault.AsInput(err); ok {
		page := t.page(c.Request().Form)
		if earlier, ok := s.runner.find(t.run.ID, t.question, c.Request().Form.Get(templates.EarlierField)); ok {
			page.Key, page.Files = earlier.key, earlier.input.Files
		}
		page.Problem = problem
		return t.render(c, http.StatusUnprocessableEntity, page)
	} else if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(c.Request().Context(), s.runner.patience)
	defer cancel()
	i := s.runner.open(ctx, t.run.ID, t.result, t.question, in)
	if i.await(ctx) && i.err != nil {
		return t.showInquiry(c, i)
	}
	return seeOther(c, t.address(i))
}

func (s *server) showAnswer(c echo.Context, t topic) error {
	if i, ok := s.runner.find(t.run.ID, t.question, c.Param("key")); ok {
		return t.showInquiry(c, i)
	}
	page := t.page(c.QueryParams())
	page.Problem = &fault.Input{Message: errForgotten.message}
	return t.render(c, errForgotten.status, page)
}

var errForgotten = refusal{http.StatusNotFound, "No answer", "Spate keeps only the latest answers, and only while it runs. Ask again: the same entries and files give the same answer."}

func (t topic) showInquiry(c echo.Context, i *answerJob) error {
	page := t.pageOf(i)
	switch {
	case !i.ended():
		page.Progress = &templates.AnswerProgress{Started: i.started.Load(), Percent: i.percent.Load()}
	case errors.Is(i.err, context.Canceled):
		page.Problem = &fault.Input{Message: "The work on this answer was cancelled."}
	case i.err == nil:
		page.Answer = shownAnswer(i.answer, t.result, place{path: t.path() + "/" + i.key})
	default:
		var ok bool
		if page.Problem, ok = fault.AsInput(i.err); !ok {
			return i.err
		}
		return t.render(c, http.StatusUnprocessableEntity, page)
	}
	return t.render(c, http.StatusOK, page)
}

func shownAnswer(a *question.Answer, r *result.Result, at place) *templates.Answer {
	files, _ := at.downloads(a.Exports(r))
	shown := &templates.Answer{Words: a.Words, Warnings: a.Warnings, Figures: at.figures(a.Figures), Files: files}
	for _, t := range a.Tables {
		if len(t.Rows) > maxShownRows {
			t.Caption += " These are the first " + phrase.Integer(maxShownRows) + " of " + phrase.Count(len(t.Rows), "row") + ", and the download has all."
			t.Rows = t.Rows[:maxShownRows]
		}
		shown.Tables = append(shown.Tables, templates.Table{Table: t.Shown(), File: at.file(t.Name + ".csv")})
	}
	return shown
}

// cancelAnswer stops the work on an answer, and leads back to its form.
func (s *server) cancelAnswer(c echo.Context, t topic) error {
	i, ok := s.runner.find(t.run.ID, t.question, c.Param("key"))
	if !ok {
		return seeOther(c, t.path())
	}
	i.cancel()
	i.await(c.Request().Context())
	return seeOther(c, t.address(i))
}

// exportAnswer waits for the answer, so that a script need not poll.
func (s *server) exportAnswer(c echo.Context, t topic) error {
	i, ok := s.runner.find(t.run.ID, t.question, c.Param("key"))
	switch {
	case !ok, !i.await(c.Request().Context()), errors.Is(i.err, context.Canceled):
		return errForgotten
	case i.err != nil:
		return i.err
	}
	return s.sendExport(c, i.key, i.answer.Figures, i.answer.Exports(t.result))
}
