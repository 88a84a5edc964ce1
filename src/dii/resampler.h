#ifndef dii_resampler_h
#define dii_resampler_h

#include "dii/methods/method.h"

#include <atomic>

namespace dii::detail
{
class TilePath;

/** One volume to resample, and where to. */
struct Transfer
{
  View   input;
  View   output;
  double fill = 0; /**< for output outside the input */
};

/** Resamples volumes onto one region of an output grid, tile by tile. */
class Resampler
{
public:
  enum class Mode : std::uint8_t
  {
    Plain, /**< a point at a time, in double */
    Fast,  /**< rows at a time, with values in float */
    Series /**< as Fast, and weights are kept for later volumes */
  };

  /** `toSamples` takes output indices to continuous indices of the model's samples. */
  Resampler(std::shared_ptr<const Model> model,
            Transform                    toSamples,
            const Region &               output,
            Mode                         mode,
            const ParallelFor &          parallelFor);

  ~Resampler();

  const Model &
  GetModel() const
  {
    return *m_Model;
  }

  /** Output views hold the region alone. Calls from several threads take turns. */
  void
  Run(const std::vector<Transfer> & transfers, const ParallelFor & parallelFor, const Progress & progress = {});

private:
  struct Workspace
  {
    Array<char>  stream;
    Array<float> values;
  };

  Region
  Tile(Index number) const;

  char *
  WeightsOf(Index tile, Workspace & workspace);

  void
  RunFast(Index tile, const Transfer * transfers, const std::vector<Volume> & volumes);

  void
  RunPlain(Index tile, const Transfer * transfers, const std::vector<Volume> & volumes) const;

  std::shared_ptr<const Model> m_Model;
  Transform                    m_ToSamples;
  Region                       m_Output;
  Mode                         m_Mode;
  std::unique_ptr<TilePath>    m_Path;
  Size                         m_TileSize{ 256, 8, 1 };
  Size                         m_Tiles{};

  Array<char>              m_Kept;
  std::atomic<std::size_t> m_KeptBytes{ 0 };
  std::vector<char *>      m_KeptOfTile;

  std::vector<Workspace> m_IdleWorkspaces;
  std::mutex             m_WorkspaceMutex;
  std::mutex             m_RunMutex;
};

/** Reads point i of an N x 1 x 1 output from `points`, which must outlive the transform. */
inline Transform
PointList(const double * points)
{
  return Transform([points](const Point & index) {
    const double * point = points + 3 * static_cast<Index>(index[0]);
    return Point{ point[0], point[1], point[2] };
  });
}
} // namespace dii::detail

#endif
