#include "job/domain_files.h"

#include "io/image_file.h"

#include "dii/domain/labels.h"
#include "dii/domain/map_inspection.h"

#include <filesystem>
#include <list>
#include <numeric>

namespace dii::detail
{
namespace
{
std::string
LabelNames(const std::vector<double> & labels)
{
  std::string text = labels.size() == 1 ? "label " : "labels ";
  for (std::size_t i = 0; i < std::min<std::size_t>(labels.size(), 3); ++i)
  {
    text += Text(i == 0 ? "" : ",", static_cast<long long>(labels[i]));
  }
  return text + (labels.size() > 3 ? ",..." : "");
}

/** The segments that Slicer lists in a .seg.nrrd. */
std::vector<Segment>
ListedSegments(const ImageHeader & header, const std::vector<View> & layers)
{
  std::vector<Segment> segments;
  for (int i = 0;
       header.fields.count(Text("Segment", i, "_ID")) + header.fields.count(Text("Segment", i, "_LabelValue")) != 0;
       ++i)
  {
    const auto number = [&](const char * key, long otherwise) {
      const auto field = header.fields.find(Text("Segment", i, key));
      return field == header.fields.end() ? otherwise : std::strtol(field->second.c_str(), nullptr, 10);
    };
    const auto layer = static_cast<std::size_t>(number("_Layer", i)); // files without layers have one for each segment
    if (layer >= layers.size())
    {
      Fail("segment ", i, " is in layer ", layer, ", but there are ", layers.size(), " layers");
    }
    segments.push_back({ layers[layer], { static_cast<double>(number("_LabelValue", 1)) } });
  }
  return segments;
}

class Loader
{
public:
  Loader(const Job & job, Reporter & reporter, const ParallelFor & parallelFor)
    : m_Job(job)
    , m_Reporter(reporter)
    , m_ParallelFor(parallelFor)
  {}

  LoadedDomain
  Load()
  {
    const std::vector<double> & scales = m_Job.scales;
    if (scales.size() > 1 && scales.size() != m_Job.domains.size())
    {
      Fail("there are ",
           scales.size(),
           " scales for ",
           m_Job.domains.size(),
           " map files; give one for all, or one for each");
    }
    for (std::size_t i = 0; i < m_Job.domains.size(); ++i)
    {
      ForFile(m_Job.domains[i],
              [&] { AddMaps(m_Job.domains[i], scales.empty() ? 0 : scales[scales.size() == 1 ? 0 : i]); });
    }
    if (!m_Job.labels.empty())
    {
      ForFile(m_Job.labels, [&] { AddLabels(); });
    }

    if (m_Maps.SetBackground(m_Job.background))
    {
      m_Names.emplace_back("background");
      m_Reporter.Note("added a background subdomain for what the maps leave over (--background)");
    }
    if (m_Maps.Count() == 1)
    {
      m_Reporter.Warn("one map without a background is the same everywhere, so it has no effect");
    }
    return { std::make_shared<Domain>(m_Maps, m_ParallelFor), m_Readers.front().Header(), m_Names };
  }

private:
  void
  AddMaps(const std::string & path, double given)
  {
    ImageReader &       reader = m_Readers.emplace_back(path, m_Reporter);
    const ImageHeader & header = reader.Header();
    if (header.IsFlat() != m_Readers.front().Header().IsFlat())
    {
      Fail("its dimension differs from that of the first map");
    }
    RequireSubdomains(m_Maps.Count() + header.Volumes());
    const std::vector<View> views = reader.ReadAll();
    const double            largest = LargestValue(views, m_ParallelFor);
    const double            scale = given != 0 ? given : ScaleFor(largest);
    m_Reporter.Note(
      Text("'", path, "': ", given != 0 ? "using" : "assuming", " a scale of 0 to ", scale, " (--domain-scale)"));
    if (const std::string doubt = DoubtAbout(views.front(), largest); !doubt.empty() && given == 0)
    {
      m_Reporter.Warn(
        Text("'", path, "' ", doubt, "; --domain takes probability maps, and --labels takes a segmentation"));
    }

    bool sameGrid = true;
    for (std::size_t i = 0; i < views.size(); ++i)
    {
      sameGrid = m_Maps.Add(views[i], header.grid, scale);
      m_Names.push_back(std::filesystem::path(path).filename().string() + (views.size() > 1 ? Text(" #", i + 1) : ""));
    }
    if (!sameGrid)
    {
      m_Reporter.Warn(Text("'", path, "' is not on the grid of the first map, so it was interpolated onto that"));
    }
  }

  /** Slicer may crop a segmentation to its segments. Beyond that lies background, not the edge value. */
  void
  Uncrop(std::vector<View> & layers, Grid & grid)
  {
    const Size size = grid.size;
    grid = { { size[0] + 2, size[1] + 2, size[2] + 2 }, grid.toWorld * Translation({ -1, -1, -1 }) };
    for (View & layer : layers)
    {
      Array<char> &       voxels = m_Padded.emplace_back(Count(grid.size) * BytesOf(layer.type), '\0');
      const View          padded = DenseView(voxels.data(), layer.type, grid.size);
      std::vector<double> row(size[0]);
      for (Index z = 0; z < size[2]; ++z)
      {
        for (Index y = 0; y < size[1]; ++y)
        {
          layer.Read({ 0, y, z }, size[0], row.data());
          padded.Write({ 1, y + 1, z + 1 }, size[0], row.data());
        }
      }
      layer = padded;
    }
  }

  void
  AddLabels()
  {
    ImageReader &       reader = m_Readers.emplace_back(m_Job.labels, m_Reporter);
    const ImageHeader & header = reader.Header();
    std::vector<View>   layers = reader.ReadAll();
    Grid                grid = header.grid;
    const auto          crop = header.fields.find("Segmentation_ReferenceImageExtentOffset");
    if (crop != header.fields.end() && crop->second.find_first_of("123456789") != std::string::npos)
    {
      Uncrop(layers, grid);
    }

    // Label values repeat from layer to layer, so overlapping segments go by their number in the file.
    const bool                 layered = layers.size() > 1;
    const std::vector<Segment> segments = layered ? ListedSegments(header, layers) : std::vector<Segment>{};
    if (layered && segments.empty())
    {
      Fail("a label image must have one volume, not ", layers.size(), "; a stack of maps goes with --domain");
    }
    std::vector<double> present = layered ? std::vector<double>(segments.size()) : DistinctLabels(layers.front());
    if (layered)
    {
      std::iota(present.begin(), present.end(), 1.0);
    }

    std::vector<std::string> warnings;
    const auto               groups = ResolveGroups(m_Job.groups, present, warnings);
    for (const std::string & warning : warnings)
    {
      m_Reporter.Warn(warning);
    }
    RequireSubdomains(static_cast<Index>(groups.size()));
    for (const std::vector<double> & group : groups)
    {
      std::vector<Segment> members;
      for (std::size_t i = 0; layered && i < group.size(); ++i)
      {
        members.push_back(segments[static_cast<std::size_t>(group[i]) - 1]);
      }
      m_Maps.Add(layered ? members : std::vector<Segment>{ { layers.front(), group } }, grid);
      m_Names.push_back(LabelNames(group));
    }
  }

  const Job &              m_Job;
  Reporter &               m_Reporter;
  const ParallelFor &      m_ParallelFor;
  std::list<ImageReader>   m_Readers;
  std::list<Array<char>>   m_Padded;
  MapStack                 m_Maps;
  std::vector<std::string> m_Names;
};
} // namespace

LoadedDomain
LoadDomain(const Job & job, Reporter & reporter, const ParallelFor & parallelFor)
{
  return Loader(job, reporter, parallelFor).Load();
}
} // namespace dii::detail
