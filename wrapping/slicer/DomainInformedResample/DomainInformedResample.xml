<?xml version="1.0" encoding="utf-8"?>
<executable>
  <category>Registration</category>
  <title>Domain-Informed Resample</title>
  <description>Resamples a coarse image, such as fMRI, PET or perfusion, with the help of fine tissue maps or a segmentation, so that values stay on their side of a boundary. Harden any transform that a volume sits under first.</description>
  <version>0.1.0</version>
  <license>Apache-2.0</license>
  <contributor>The DomainInformedInterpolation maintainers</contributor>
  <acknowledgements>The method dili is from Behjat, Dogan, Van De Ville and Sornmo, "Interpolation in the Presence of Domain Inhomogeneity".</acknowledgements>
  <parameters>
    <label>Image</label>
    <description>Choose an input and an output volume, or an input and an output sequence below.</description>
    <image type="scalar">
      <name>inputVolume</name>
      <longflag>inputVolume</longflag>
      <label>Input volume</label>
      <description>The coarse image to resample.</description>
      <channel>input</channel>
    </image>
    <image type="scalar">
      <name>outputVolume</name>
      <longflag>outputVolume</longflag>
      <label>Output volume</label>
      <description>The result. It is on the grid of the maps unless a reference volume is chosen.</description>
      <channel>output</channel>
    </image>
    <string-enumeration>
      <name>method</name>
      <longflag>method</longflag>
      <label>Method</label>
      <description>krige learns the image and is the most accurate on real scans. unmix is quicker. dili never goes beyond the neighbouring values and suits sharp boundaries. linear and cubic ignore the maps, for comparison.</description>
      <default>dili</default>
      <element>dili</element>
      <element>unmix</element>
      <element>krige</element>
      <element>linear</element>
      <element>cubic</element>
    </string-enumeration>
    <boolean>
      <name>align</name>
      <longflag>align</longflag>
      <label>Refine the alignment</label>
      <description>Correct the position of the input against the maps, by up to 2 of its voxels and 3 degrees.</description>
      <default>false</default>
    </boolean>
  </parameters>
  <parameters>
    <label>What lies underneath</label>
    <description>Choose up to four probability maps, a segmentation, or an anatomical image.</description>
    <image type="scalar">
      <name>map1</name>
      <longflag>map1</longflag>
      <label>Probability map 1</label>
      <description>How much of each voxel is one tissue, such as grey matter. It may run from 0 to 1, 100 or 255.</description>
      <channel>input</channel>
    </image>
    <image type="scalar">
      <name>map2</name>
      <longflag>map2</longflag>
      <label>Probability map 2</label>
      <description>How much of each voxel is a second tissue, such as white matter. It may run from 0 to 1, 100 or 255.</description>
      <channel>input</channel>
    </image>
    <image type="scalar">
      <name>map3</name>
      <longflag>map3</longflag>
      <label>Probability map 3</label>
      <description>How much of each voxel is a third tissue, such as CSF. It may run from 0 to 1, 100 or 255.</description>
      <channel>input</channel>
    </image>
    <image type="scalar">
      <name>map4</name>
      <longflag>map4</longflag>
      <label>Probability map 4</label>
      <description>How much of each voxel is a fourth tissue. It may run from 0 to 1, 100 or 255.</description>
      <channel>input</channel>
    </image>
    <image type="label">
      <name>segmentation</name>
      <longflag>segmentation</longflag>
      <label>Segmentation</label>
      <description>A segmentation or label map, in place of probability maps. Each segment counts as one tissue, and so does all that is outside them.</description>
      <channel>input</channel>
    </image>
    <image type="scalar">
      <name>guide</name>
      <longflag>guide</longflag>
      <label>Anatomical image</label>
      <description>A fine image such as a T1, in place of maps or a segmentation. Its intensities stand for the tissues.</description>
      <channel>input</channel>
    </image>
  </parameters>
  <parameters>
    <label>Blur and noise</label>
    <description>The blur is for krige and unmix, and the rest for krige.</description>
    <double>
      <name>pointspread</name>
      <longflag>pointspread</longflag>
      <label>Scanner blur (mm)</label>
      <description>The full width at half maximum of any blur beyond the voxel size, as in PET. 0 is none.</description>
      <default>0.0</default>
      <constraints>
        <minimum>0.0</minimum>
        <maximum>20.0</maximum>
        <step>0.1</step>
      </constraints>
    </double>
    <double-vector>
      <name>pointspreads</name>
      <longflag>pointspreads</longflag>
      <label>Blur along each axis (mm)</label>
      <description>Three widths, along the axes of the input, in place of the one above. Zeros leave that in effect.</description>
      <default>0,0,0</default>
    </double-vector>
    <boolean>
      <name>exactpointspread</name>
      <longflag>exactpointspread</longflag>
      <label>The blur is exact</label>
      <description>Take the blur as given. Otherwise krige refines it from the image.</description>
      <default>false</default>
    </boolean>
    <boolean>
      <name>denoise</name>
      <longflag>denoise</longflag>
      <label>Remove noise</label>
      <description>Leave out what krige takes for noise.</description>
      <default>false</default>
    </boolean>
  </parameters>
  <parameters advanced="true">
    <label>Further results</label>
    <description>What else to save.</description>
    <boolean>
      <name>judge</name>
      <longflag>judge</longflag>
      <label>Judge the maps</label>
      <description>Say in the log whether the maps help to predict this image. krige always does.</description>
      <default>false</default>
    </boolean>
    <file fileExtensions=".json">
      <name>report</name>
      <longflag>report</longflag>
      <label>Report</label>
      <description>A JSON file of what was assumed, learnt and warned of.</description>
      <channel>output</channel>
    </file>
    <transform type="linear" fileExtensions=".tfm">
      <name>savealignment</name>
      <longflag>savealignment</longflag>
      <label>Alignment found</label>
      <description>The correction from refining the alignment. Put the input volume under it.</description>
      <channel>output</channel>
    </transform>
    <file fileExtensions=".nrrd,.nii,.nii.gz">
      <name>subdomainvalues</name>
      <longflag>subdomainvalues</longflag>
      <label>Tissue values</label>
      <description>An image file with each tissue's own values on the grid of the input, for krige and unmix.</description>
      <channel>output</channel>
    </file>
    <file fileExtensions=".nrrd,.nii,.nii.gz">
      <name>fractions</name>
      <longflag>fractions</longflag>
      <label>Tissue fractions</label>
      <description>An image file with each tissue's share of each input voxel.</description>
      <channel>output</channel>
    </file>
  </parameters>
  <parameters advanced="true">
    <label>Sequence</label>
    <description>For a time series, in place of the input and output volumes.</description>
    <image type="dynamic-contrast-enhanced">
      <name>inputSequence</name>
      <longflag>inputSequence</longflag>
      <label>Input sequence</label>
      <description>A series of coarse images, all on one grid.</description>
      <channel>input</channel>
    </image>
    <image type="dynamic-contrast-enhanced">
      <name>outputSequence</name>
      <longflag>outputSequence</longflag>
      <label>Output sequence</label>
      <description>A sequence that already holds a frame, such as a clone of the input. Its frames are replaced. Slicer cannot load a result into a new, empty sequence.</description>
      <channel>output</channel>
    </image>
    <file fileExtensions=".seq.nrrd">
      <name>sequenceFile</name>
      <longflag>sequenceFile</longflag>
      <label>Save the sequence as</label>
      <description>A .seq.nrrd file to write, in place of the output sequence. Drag it onto Slicer to load it.</description>
      <channel>output</channel>
    </file>
  </parameters>
  <parameters>
    <label>Mask</label>
    <description>Samples to leave out, such as those outside the brain. The output has the value outside the input there.</description>
    <image type="label">
      <name>mask</name>
      <longflag>mask</longflag>
      <label>Mask</label>
      <description>Samples where this label map is 0 are left out.</description>
      <channel>input</channel>
    </image>
    <string>
      <name>missing</name>
      <longflag>missing</longflag>
      <label>Missing value</label>
      <description>Samples with this value, often 0, are left out. Leave it empty for none.</description>
    </string>
  </parameters>
  <parameters advanced="true">
    <label>Geometry</label>
    <description>The output grid, and how the image is aligned with it.</description>
    <image type="scalar">
      <name>referenceVolume</name>
      <longflag>referenceVolume</longflag>
      <label>Reference volume</label>
      <description>A volume with the grid that the output should have.</description>
      <channel>input</channel>
    </image>
    <transform fileExtensions=".h5">
      <name>transform</name>
      <longflag>transform</longflag>
      <label>Transform</label>
      <description>The transform that aligns the input with the maps: the one you would put the input volume under.</description>
      <channel>input</channel>
    </transform>
    <transform fileExtensions=".h5">
      <name>domainTransform</name>
      <longflag>domainTransform</longflag>
      <label>Transform of the maps</label>
      <description>The transform that aligns the maps with the untransformed input. Needed only if the maps are not aligned with the output.</description>
      <channel>input</channel>
    </transform>
    <double>
      <name>fill</name>
      <longflag>fill</longflag>
      <label>Value outside the input</label>
      <description>Given to output voxels that the input does not reach.</description>
      <default>0</default>
    </double>
  </parameters>
  <parameters advanced="true">
    <label>Maps and segments</label>
    <description>How the maps are read.</description>
    <string-enumeration>
      <name>background</name>
      <longflag>background</longflag>
      <label>Add a background</label>
      <description>Whether all that the maps leave over counts as one more tissue. auto does so when the maps leave much of some voxel unexplained.</description>
      <default>auto</default>
      <element>auto</element>
      <element>add</element>
      <element>none</element>
    </string-enumeration>
    <double>
      <name>mapScale</name>
      <longflag>mapScale</longflag>
      <label>Value of certainty</label>
      <description>The map value that means a voxel is wholly that tissue. 0 detects 1, 100 or 255 for each map.</description>
      <default>0</default>
    </double>
    <integer>
      <name>guidelevels</name>
      <longflag>guidelevels</longflag>
      <label>Levels of the anatomical image</label>
      <description>How many tissues to make of the intensities of an anatomical image.</description>
      <default>4</default>
      <constraints>
        <minimum>2</minimum>
        <maximum>32</maximum>
        <step>1</step>
      </constraints>
    </integer>
    <string>
      <name>groups</name>
      <longflag>groups</longflag>
      <label>Groups of labels</label>
      <description>Labels that count as one tissue, with semicolons between tissues, as in 3,42;2,41. Write freesurfer for an aseg. Leave it empty for one tissue a segment.</description>
    </string>
  </parameters>
  <parameters advanced="true">
    <label>Settings of unmix</label>
    <description>Used only when the method is unmix.</description>
    <integer-enumeration>
      <name>order</name>
      <longflag>order</longflag>
      <label>Spline order</label>
      <description>3 is sharper; 1 amplifies noise less.</description>
      <default>3</default>
      <element>1</element>
      <element>3</element>
    </integer-enumeration>
    <string-enumeration>
      <name>sampling</name>
      <longflag>sampling</longflag>
      <label>Input voxels are</label>
      <description>mean: averages over the voxel, as scanners measure. point: values at the voxel centre, which the result then passes through.</description>
      <default>mean</default>
      <element>mean</element>
      <element>point</element>
    </string-enumeration>
    <integer>
      <name>fitradius</name>
      <longflag>fitradius</longflag>
      <label>Neighbourhood radius</label>
      <description>How far around each input voxel, in voxels, the contrast between tissues is estimated.</description>
      <default>3</default>
      <constraints>
        <minimum>0</minimum>
        <maximum>32</maximum>
        <step>1</step>
      </constraints>
    </integer>
    <double>
      <name>ridge</name>
      <longflag>ridge</longflag>
      <label>Caution</label>
      <description>Larger values trust the maps less, and give a result nearer to plain interpolation.</description>
      <default>0.01</default>
      <constraints>
        <minimum>0.0001</minimum>
        <maximum>1.0</maximum>
        <step>0.0001</step>
      </constraints>
    </double>
    <boolean>
      <name>deconvolve</name>
      <longflag>deconvolve</longflag>
      <label>Sharpen</label>
      <description>Undo the blur of averaging over a voxel. It helps images with little noise, and harms noisy ones.</description>
      <default>false</default>
    </boolean>
    <boolean>
      <name>clamp</name>
      <longflag>clamp</longflag>
      <label>Prevent overshoot</label>
      <description>Keep each result within the range of the nearby input voxels.</description>
      <default>false</default>
    </boolean>
  </parameters>
  <parameters advanced="true">
    <label>Settings of dili</label>
    <description>Used only when the method is dili.</description>
    <double>
      <name>gamma</name>
      <longflag>gamma</longflag>
      <label>Boundary sharpness</label>
      <description>Larger values make the result change more abruptly where one tissue gives way to another.</description>
      <default>20.0</default>
      <constraints>
        <minimum>0.1</minimum>
        <maximum>200.0</maximum>
        <step>0.1</step>
      </constraints>
    </double>
    <string-enumeration>
      <name>adaptation</name>
      <longflag>adaptation</longflag>
      <label>Adaptation</label>
      <description>maximal compares the share of every tissue; minimal looks only at the main tissue and gives a smoother result.</description>
      <default>maximal</default>
      <element>maximal</element>
      <element>minimal</element>
    </string-enumeration>
    <double>
      <name>tolerance</name>
      <longflag>tolerance</longflag>
      <label>Homogeneity tolerance</label>
      <description>Where two neighbours are this close to equally similar to a point, plain linear interpolation is used.</description>
      <default>0.00001</default>
      <constraints>
        <minimum>0.0</minimum>
        <maximum>1.0</maximum>
        <step>0.00001</step>
      </constraints>
    </double>
  </parameters>
</executable>
