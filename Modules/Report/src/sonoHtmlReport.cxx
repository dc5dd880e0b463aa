#include "sonoHtmlReport.h"
#include "sonoSvg.h"

#include <fmt/format.h>

namespace sono
{
namespace
{
constexpr std::string_view reportHead = R"(<!DOCTYPE html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2329; max-width: 1320px; margin: 2em auto; padding: 0 1em }
body, code { overflow-wrap: anywhere }
h2 { border-bottom: 1px solid #ccd; margin-top: 1.6em }
.warnings { background: #fff4d6; border-left: 5px solid #e69f00; padding: .7em 1em .7em 2em }
figure { display: inline-block; vertical-align: top; width: 420px; max-width: 100%; margin: 0 14px 16px 0 }
figcaption, footer { font-size: 13px; color: #445 }
path { fill: none; stroke-linecap: round; stroke-linejoin: round }
text { font-size: 12px; fill: #445; text-anchor: middle }
.end { text-anchor: end } .grid { stroke: #dde }
.picture { background: #111 } .picture text { fill: #fff; text-anchor: start }
table { border-collapse: collapse; margin-bottom: 1em }
td, th { text-align: left; padding: .15em 1.5em .15em 0; border-bottom: 1px solid #eef }
</style>
)";

std::string ElementsOf(std::string_view tag, std::span<const std::string> texts)
{
  std::string html;
  for (const auto & text : texts)
  {
    html += fmt::format("<{0}>{1}</{0}>", tag, EscapedForHtml(text));
  }
  return html;
}
} // namespace

void HtmlReport::Section(const std::string & heading)
{
  m_Current = std::ranges::find(m_Sections, heading, &std::pair<std::string, std::string>::first) - m_Sections.begin();
  m_Sections.resize(std::max(m_Sections.size(), m_Current + 1), { heading, "" });
}

std::string & HtmlReport::Current()
{
  return m_Sections.at(m_Current).second;
}

void HtmlReport::Add(const Plot & plot)
{
  Current() += fmt::format("<figure>{}<figcaption>{}{}</figcaption></figure>\n", SvgOf(plot),
                           EscapedForHtml(plot.title), LegendOf(plot.series));
}

void HtmlReport::Add(const ReportPicture & picture)
{
  Current() += fmt::format("<figure>{}<figcaption>{}{}</figcaption></figure>\n", SvgOf(picture),
                           EscapedForHtml(picture.caption), LegendOf(picture.outlines));
}

void HtmlReport::AddTable(const std::vector<std::string> & columns, const TextRows & rows)
{
  Current() += fmt::format("<table><tr>{}</tr>\n", ElementsOf("th", columns));
  for (const auto & row : rows)
  {
    Current() += fmt::format("<tr>{}</tr>\n", ElementsOf("td", row));
  }
  Current() += "</table>\n";
}

void HtmlReport::AddText(std::string_view text)
{
  Current() += fmt::format("<p>{}</p>\n", EscapedForHtml(text));
}

std::string HtmlReport::Page(std::string_view title, std::span<const std::string> warnings,
                             std::span<const std::string> summary, std::string_view command,
                             std::string_view version) const
{
  auto html = fmt::format("{0}<title>{1}</title>\n<h1>{1}</h1>\n", reportHead, EscapedForHtml(title));
  html += warnings.empty() ? "<p>There are no warnings.</p>\n"
                           : fmt::format("<ul class=\"warnings\">{}</ul>\n", ElementsOf("li", warnings));
  html += ElementsOf("p", summary);
  for (const auto & [heading, body] : m_Sections)
  {
    html += fmt::format("<h2>{}</h2>\n{}", EscapedForHtml(heading), body);
  }
  return html + fmt::format("<h2>Command</h2>\n<p><code>{}</code></p>\n<footer>Sonoweave {}. Research software, not a "
                            "medical device.</footer>\n</html>\n",
                            EscapedForHtml(command), EscapedForHtml(version));
}
} // namespace sono
